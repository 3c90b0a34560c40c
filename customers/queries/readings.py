"""Finds the readings of many meters at once, by one probe of the index for each, however long their histories are."""

from collections.abc import Collection, Sequence
from datetime import UTC, datetime
from typing import Any

from django.db import connection
from django.db.models import OuterRef, Subquery

from customers.models import Meter, Reading

_NEVER = datetime.min.replace(tzinfo=UTC)


def latest_moments(meter_ids: Collection[int]) -> dict[int, datetime]:
    """When each was last read, or else the earliest moment there is."""
    if not meter_ids:
        return {}
    latest = Reading.objects.filter(meter=OuterRef("pk")).order_by("-read_at").values("read_at")[:1]
    meters = Meter.objects.filter(pk__among=meter_ids).order_by()
    return {pk: at or _NEVER for pk, at in meters.values_list("pk", Subquery(latest))}


def stored_at(keys: Sequence[tuple[int, datetime]], fields: Sequence[str]) -> list[tuple[Any, ...] | None]:
    """For each meter and moment, its reading's id and fields. A list of meters and one of moments would multiply."""
    parameters: list[Any]
    if connection.vendor == "postgresql":
        wanted = "unnest(%s::bigint[], %s::timestamptz[]) WITH ORDINALITY AS wanted (column1, column2, column3)"
        parameters = [list(column) for column in zip(*keys, strict=True)]
    else:
        wanted = f"(VALUES {', '.join(f'(%s, %s, {position})' for position in range(len(keys)))})"
        parameters = [value for meter, at in keys for value in (meter, connection.ops.adapt_datetimefield_value(at))]
    probe = f"SELECT id FROM {Reading._meta.db_table} WHERE meter_id = column1 AND read_at = column2"
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT ({probe}) FROM {wanted} ORDER BY column3", parameters)
        found = [pk for (pk,) in cursor.fetchall()]
    rows = Reading.objects.filter(pk__among=list(filter(None, found))).values_list("pk", *fields)
    return list(map({row[0]: row for row in rows}.get, found))
