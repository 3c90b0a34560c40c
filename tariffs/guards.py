"""Database triggers that refuse a write, whichever code or person attempts it.

They are put up after every `migrate` instead of by a migration, because SQLite drops a table's triggers whenever
a migration rebuilds it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from pkgutil import iter_modules
from typing import Any, Literal

from django.apps import AppConfig, apps
from django.db import connections, transaction
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model
from django.db.models.signals import post_migrate, pre_migrate

Event = Literal["INSERT", "UPDATE", "DELETE"]
_PREFIX = "guard_"
_guards: list["Guard"] = []


@dataclass(frozen=True)
class Guard:
    model: type[Model]
    event: Event
    condition: str
    """SQL on OLD and NEW that both databases understand."""
    message: str
    vendors: tuple[str, ...] = ("postgresql", "sqlite")
    per_statement: bool = False
    """On PostgreSQL, look at all inserted rows at once. A trigger for each row would double the time of a COPY."""

    @property
    def name(self) -> str:
        return f"{_PREFIX}{self.model._meta.db_table}_{self.event.lower()}"

    def statements(self, vendor: str) -> list[str]:
        table = self.model._meta.db_table
        when, condition = f"BEFORE {self.event} ON {table} FOR EACH ROW", self.condition
        if vendor == "sqlite":
            refuse = f"SELECT RAISE(ABORT, '{self.message}')"
            return [f"CREATE TRIGGER {self.name} {when} WHEN {condition} BEGIN {refuse}; END"]
        decide = f"refused := {condition}"
        if self.per_statement:
            when = f"AFTER INSERT ON {table} REFERENCING NEW TABLE AS added FOR EACH STATEMENT"
            # Planned anew each time: a plan that was kept from when the parents were few would scan them all.
            query = f"SELECT EXISTS (SELECT FROM added WHERE {condition.replace('NEW.', 'added.')})"
            decide = f"EXECUTE $query${query}$query$ INTO refused"
        return [
            f"CREATE FUNCTION {self.name}() RETURNS trigger LANGUAGE plpgsql AS $$ DECLARE refused boolean; "
            f"BEGIN {decide}; "
            f"IF refused THEN RAISE integrity_constraint_violation USING MESSAGE = '{self.message}'; END IF; "
            f"RETURN {'OLD' if self.event == 'DELETE' else 'NEW'}; END $$",
            f"CREATE TRIGGER {self.name} {when} EXECUTE FUNCTION {self.name}()",
        ]


def frozen(model: type[Model], condition: str, message: str) -> Iterator[Guard]:
    """A row for which `condition` holds can be neither changed nor deleted."""
    yield Guard(model, "UPDATE", condition, message)
    yield Guard(model, "DELETE", condition, message)


def frozen_with_parent(model: type[Model], parent_is_frozen: str, message: str) -> Iterator[Guard]:
    """`parent_is_frozen` is a query about `{row}` that finds something when the row's parent is frozen."""
    # The LIMIT keeps it a look-up by key. As a join it might scan all parents.
    old, new = (f"({parent_is_frozen.format(row=row)} LIMIT 1) IS NOT NULL" for row in ("OLD", "NEW"))
    yield Guard(model, "INSERT", new, message, per_statement=True)
    yield Guard(model, "UPDATE", f"{old} OR {new}", message)
    yield Guard(model, "DELETE", old, message)


def register(app: AppConfig, guards: Sequence[Guard]) -> None:
    if not _guards:
        pre_migrate.connect(_before_migrating, sender=app)
        post_migrate.connect(_after_migrating, sender=app)
    _guards.extend(guards)


def _installed(connection: BaseDatabaseWrapper) -> set[str]:
    query = "SELECT name FROM sqlite_master WHERE type = 'trigger'"
    if connection.vendor == "postgresql":
        query = "SELECT tgname FROM pg_trigger WHERE tgenabled <> 'D' AND pg_table_is_visible(tgrelid)"
    with connection.cursor() as cursor:
        cursor.execute(query)
        return {name for (name,) in cursor.fetchall() if name.startswith(_PREFIX)}


def absent(connection: BaseDatabaseWrapper) -> list[Guard]:
    installed = _installed(connection)
    return [guard for guard in _guards if connection.vendor in guard.vendors and guard.name not in installed]


def take_down(connection: BaseDatabaseWrapper) -> None:
    with connection.cursor() as cursor:
        for name in _installed(connection) | {guard.name for guard in _guards}:
            postgresql = connection.vendor == "postgresql"
            cursor.execute(
                f"DROP FUNCTION IF EXISTS {name} CASCADE" if postgresql else f"DROP TRIGGER IF EXISTS {name}"
            )


def put_up(connection: BaseDatabaseWrapper) -> None:
    with transaction.atomic(connection.alias), connection.cursor() as cursor:
        take_down(connection)
        for guard in absent(connection):
            for statement in guard.statements(connection.vendor):
                cursor.execute(statement)


def is_migrated(connection: BaseDatabaseWrapper) -> bool:
    """Every command asks, so migrations are only loaded when the name of one is not on record."""
    if _migration_names() <= MigrationRecorder(connection).applied_migrations().keys():
        return True
    executor = MigrationExecutor(connection)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


@cache
def _migration_names() -> set[tuple[str, str]]:
    return {
        (app.label, module.name)
        for app in apps.get_app_configs()
        for module in iter_modules([str(Path(app.path, "migrations"))])
    }


def _before_migrating(using: str, plan: Any = None, **kwargs: Any) -> None:
    if plan:
        take_down(connections[using])


def _after_migrating(using: str, **kwargs: Any) -> None:
    if is_migrated(connections[using]):
        put_up(connections[using])
