"""Adds many records with their history. On PostgreSQL it uses COPY and builds no model instances."""

from collections.abc import Sequence
from typing import Any

from django.db import connection
from django.utils import timezone

from tariffs.audit import Actor, Audited


def add_all(model: type[Audited], names: Sequence[str], rows: Sequence[Sequence[Any]], by: Actor) -> None:
    """Each row has plain values for the fields in `names`. The other fields get their defaults."""
    if connection.vendor != "postgresql":
        by.create_all([model(**dict(zip(names, row, strict=True))) for row in rows])
    elif rows:
        keys = _next_keys(model, len(rows))
        _copy(model, ["id", *names], [(key, *row) for key, row in zip(keys, rows, strict=True)])
        _record_creation(model, keys, by)


def _next_keys(model: type[Audited], count: int) -> list[int]:
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT array_agg(nextval(name)) FROM CAST(pg_get_serial_sequence(%s, 'id') AS regclass) AS name,"
            " generate_series(1, %s)",
            [model._meta.db_table, count],
        )
        return list(cursor.fetchone()[0])


def _copy(model: type[Audited], names: Sequence[str], rows: Sequence[tuple[Any, ...]]) -> None:
    others = {field.attname: field for field in model._meta.concrete_fields}
    given = [others.pop(name) for name in names]
    defaults = tuple(field.get_db_prep_save(field.get_default(), connection) for field in others.values())
    table, columns = _quoted([model._meta.db_table]), _quoted([field.column for field in (*given, *others.values())])
    with (
        connection.cursor() as cursor,
        connection.wrap_database_errors,
        cursor.copy(f"COPY {table} ({columns}) FROM STDIN") as copy,
    ):
        for row in rows:
            copy.write_row(row + defaults)


def _record_creation(model: Any, keys: list[int], by: Actor) -> None:
    history = model.history.model
    columns = _quoted([field.column for field in history.tracked_fields])
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO {_quoted([history._meta.db_table])}"
            f" ({columns}, history_type, history_date, history_user_id, history_change_reason)"
            f" SELECT {columns}, '+', %s, %s, %s FROM {_quoted([model._meta.db_table])} WHERE id = ANY(%s)",
            [timezone.now(), by.user.pk if by.user else None, by.reason, keys],
        )


def _quoted(names: Sequence[Any]) -> str:
    return ", ".join(map(connection.ops.quote_name, names))
