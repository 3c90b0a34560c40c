from collections.abc import Sequence
from typing import Any

from django.db import connection
from django.db.models import Model


def update_rows(records: Sequence[Model], names: Sequence[str]) -> None:
    """As `bulk_update`, which takes longer to build its CASE expressions than a run takes to price the invoices."""
    options, quoted = records[0]._meta, connection.ops.quote_name
    fields: list[Any] = [*(options.get_field(name) for name in names), options.pk]
    *settings, key = (f"{quoted(field.column)} = %s" for field in fields)
    rows = [[field.get_db_prep_save(getattr(one, field.attname), connection) for field in fields] for one in records]
    with connection.cursor() as cursor:
        cursor.executemany(f"UPDATE {quoted(options.db_table)} SET {', '.join(settings)} WHERE {key}", rows)
