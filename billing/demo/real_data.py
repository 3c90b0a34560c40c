"""Tells a database that the demo may use from one that somebody works with.

This looks before the demo migrates, so it reads only tables that are there, and columns that they always had.
"""

from collections.abc import Iterator
from typing import Any

from django.apps import apps
from django.db import connection
from django.db.models import Model, Q, QuerySet

from billing.demo.files import PREFIX
from billing.demo.logins import USERNAMES
from customers.models import Customer, User
from tariffs.audit import Audited
from tariffs.errors import RefusedError
from tariffs.models import Supplier, Tariff
from tariffs.operations.samples import BY as SAMPLES


def refuse_real_data() -> None:
    if found := ", ".join(_real_data(set(connection.introspection.table_names()))):
        raise RefusedError(
            f"The database {connection.settings_dict['NAME']} has {found} of its own, so the demo leaves it alone.",
            "For a new demo, point HEATLEDGER_DATA at another folder, and leave DATABASE_URL out.",
            "To serve this database as it is, use the command runserver.",
        )


def _real_data(tables: set[str]) -> Iterator[str]:
    def has(records: QuerySet[Any]) -> bool:
        return records.model._meta.db_table in tables and records.exists()

    if has(Customer.objects.filter(number__startswith=PREFIX, name__endswith="(sample)")):
        strangers = _added_to_the_demo()
    else:
        ours = {model._meta.db_table for model in apps.get_models(include_auto_created=True)}
        if not tables & {Supplier._meta.db_table, User._meta.db_table} and tables - ours - {"django_migrations"}:
            yield "tables"
        strangers = {User: User.objects.all(), Customer: Customer.objects.all()} | {
            model: model.history.exclude(history_change_reason=SAMPLES.reason)
            for model in apps.get_models()
            if issubclass(model, Audited) and model not in (User, Customer)
        }
    yield from (str(model._meta.verbose_name_plural) for model, records in strangers.items() if has(records))


def _added_to_the_demo() -> dict[type[Model], QuerySet[Any]]:
    """What is tried out on the demo's own customers and tariffs does not count."""
    invited = Q(is_staff=False, accesses__isnull=False)
    return {
        User: User.objects.exclude(username__in=USERNAMES).exclude(invited),
        Customer: Customer.objects.exclude(number__startswith=PREFIX),
        Supplier: _other_than_samples(Supplier),
        Tariff: _other_than_samples(Tariff),
    }


def _other_than_samples(model: type[Audited]) -> QuerySet[Any]:
    loaded = model.history.filter(history_type="+", history_change_reason=SAMPLES.reason)
    return model._default_manager.exclude(pk__in=loaded.values("id"))
