"""Writes many rows at once. On PostgreSQL that is COPY: the ORM takes longer to build an INSERT than it takes to run.

Like Django's own bulk writes, these send no signals and leave no history. `Actor` adds the history.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from operator import attrgetter
from typing import Any

import orjson
from django.db import DEFAULT_DB_ALIAS, connection, connections
from django.db.models import JSONField, Model

Row = Sequence[Any]


def new_keys(model: type[Model], count: int) -> Sequence[int]:
    """For rows that others must refer to before they are inserted. Insert them in the same transaction."""
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "SELECT array_agg(nextval(name)) FROM CAST(pg_get_serial_sequence(%s, %s) AS regclass) AS name,"
                " generate_series(1, %s)",
                [table, model._meta.pk.column, count],
            )
            return list(cursor.fetchone()[0] or ())
        cursor.execute("UPDATE sqlite_sequence SET seq = seq + %s WHERE name = %s", [count, table])
        if not cursor.rowcount:
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, count])
        cursor.execute("SELECT seq FROM sqlite_sequence WHERE name = %s", [table])
        (last,) = cursor.fetchone()
    return range(last - count + 1, last + 1)


def insert_rows(model: type[Model], names: Sequence[str], rows: Iterable[Row]) -> None:
    """Each row has a value for each field in `names`. The other fields get their defaults, and the key a new one."""
    fields = {field.attname: field for field in model._meta.concrete_fields}
    given = [fields.pop(name) for name in names]
    others = [field for field in fields.values() if not field.primary_key]
    defaults = [field.get_db_prep_save(field.get_default(), connection) for field in others]
    if not (prepared := _prepared(given, rows)):
        return
    target = f"{quoted([model._meta.db_table])} ({quoted(field.column for field in (*given, *others))})"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with connection.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in prepared:
                    copy.write_row(row + defaults)
        else:
            places = ", ".join(["%s"] * (len(given) + len(others)))
            cursor.executemany(f"INSERT INTO {target} VALUES ({places})", [row + defaults for row in prepared])


def insert_records(records: Sequence[Model]) -> None:
    """Those without a key get one."""
    if not records:
        return
    model = type(records[0])
    give_keys(records)
    for record in records:
        if record._state.fields_cache:  # it was given a record, which may have got its key only since
            record._prepare_related_fields_for_save(operation_name="insert_records")  # type: ignore[attr-defined]
    names = [field.attname for field in model._meta.concrete_fields]
    insert_rows(model, names, map(attrgetter(*names), records))
    for record in records:
        record._state.adding, record._state.db = False, DEFAULT_DB_ALIAS


def give_keys(records: Sequence[Model]) -> None:
    if new := [record for record in records if record.pk is None]:
        for record, key in zip(new, new_keys(type(new[0]), len(new)), strict=True):
            record.pk = key


def update_records(records: Sequence[Model], names: Sequence[str]) -> None:
    if not records:
        return
    options = records[0]._meta
    fields: list[Any] = [*(options.get_field(name) for name in names), options.pk]
    rows = _prepared(fields, map(attrgetter(*(field.attname for field in fields)), records))
    table, (*columns, key) = quoted([options.db_table]), [quoted([field.column]) for field in fields]
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            # Cast to a length, a text would be cut where the column refuses it.
            arrays = ", ".join(f"%s::{field.cast_db_type(connection).split('(')[0]}[]" for field in fields)
            cursor.execute(
                f"UPDATE {table} SET {', '.join(f'{name} = new.{name}' for name in columns)}"
                f" FROM unnest({arrays}) AS new ({', '.join(columns)}, {key}) WHERE {table}.{key} = new.{key}",
                [list(values) for values in zip(*rows, strict=True)],
            )
        else:
            settings = ", ".join(f"{name} = %s" for name in columns)
            cursor.executemany(f"UPDATE {table} SET {settings} WHERE {key} = %s", rows)


def quoted(names: Iterable[Any]) -> str:
    return ", ".join(map(connection.ops.quote_name, names))


def _prepared(fields: Sequence[Any], rows: Iterable[Row]) -> list[list[Any]]:
    steps = [(index, prepare) for index, field in enumerate(fields) if (prepare := _preparer(field))]
    prepared = [list(row) for row in rows]
    for row in prepared:
        for index, prepare in steps:
            if row[index] is not None:
                row[index] = prepare(row[index])
    return prepared


def _preparer(field: Any) -> Callable[[Any], Any] | None:
    """Nothing for the values that the driver takes as they are."""
    if isinstance(field, JSONField):
        return lambda value: orjson.dumps(value).decode()
    if hasattr(field, "to_stored"):
        return field.to_stored  # type: ignore[no-any-return]
    if connection.vendor == "postgresql":
        return None
    return partial(field.get_db_prep_save, connection=connections[DEFAULT_DB_ALIAS])
