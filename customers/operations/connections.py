from collections.abc import Mapping
from datetime import date
from typing import Any

from customers.models import Connection, ConnectionFacts
from tariffs.audit import Actor
from tariffs.engine.inputs import CONNECTION_INPUTS


def lock_connection(pk: int) -> Connection:
    """Whoever needs its contracts locked too takes this lock first, so that no two wait for each other."""
    return Connection.objects.select_for_update(no_key=True).get(pk=pk)


def change_facts(connection_id: int, day: date, values: Mapping[str, Any], *, by: Actor) -> None:
    """Each value applies from `day` until that same fact next changes."""
    rows = list(ConnectionFacts.objects.filter(connection=connection_id))
    current = next((row for row in reversed(rows) if row.start_date <= day), ConnectionFacts())
    old = {name: getattr(current, name) for name in CONNECTION_INPUTS}
    new = {name: value for name, value in values.items() if value != old[name]}
    if current.start_date != day:
        rows.append(ConnectionFacts(connection_id=connection_id, start_date=day, **old))
    # A later row that changed something else must not bring the old value back.
    for row in sorted((row for row in rows if row.start_date >= day), key=lambda row: row.start_date):
        if new := {name: value for name, value in new.items() if getattr(row, name) == old[name]}:
            vars(row).update(new)
            by.save(row)
