"""Which contracts have been touched since a moment, and from which day on, as the histories tell."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

from django.db.models import Min, QuerySet

from customers import models as customers
from customers.models import Contract
from tariffs.engine.periods import DAY
from tariffs.models import Parameter, Series, SeriesValue, Supplier, TariffVersion, VatRate

BEGINNING = date(1900, 1, 1)

_SUPPLIER = "connection__network__supplier"
# The model, the field that it names its owner by, the way from a contract to that owner, and its first day.
_SOURCES: list[tuple[Any, str, str, str]] = [
    (Contract, "id", "pk", ""),
    (customers.TariffAssignment, "contract_id", "pk", ""),
    (customers.ContractFact, "contract_id", "pk", ""),
    (customers.AgreedPrice, "contract_id", "pk", ""),
    (customers.PowerChoice, "contract_id", "pk", "start_date"),
    (customers.Customer, "id", "customer", ""),
    (customers.ConnectionFacts, "connection_id", "connection", ""),
    (customers.Recommendation, "connection_id", "connection", ""),
    (customers.Meter, "connection_id", "connection", ""),
    (customers.Reading, "meter_id", "connection__meters", "read_at"),
    (TariffVersion, "tariff_id", "assignments__tariff", ""),
    (VatRate, "country", f"{_SUPPLIER}__country", ""),
    (Supplier, "id", _SUPPLIER, ""),
    (SeriesValue, "series_id", "", "start_date"),
]


def _entries(model: Any, since: datetime) -> QuerySet[Any]:
    entries: QuerySet[Any] = model.history.filter(history_date__gte=since).order_by()
    return entries.filter(state="published") if model is TariffVersion else entries


def any_change(since: datetime) -> bool:
    return any(_entries(model, since).exists() for model, *_ in _SOURCES)


def changed_contracts(since: datetime) -> dict[int, date]:
    found: dict[int, date] = {}
    for contract_id, day in _changes(since):
        found[contract_id] = min(day, found.get(contract_id, day))
    return found


def _changes(since: datetime) -> Iterator[tuple[int, date]]:
    for model, owner, path, first_day in _SOURCES:
        entries = _entries(model, since)
        if not entries.exists():
            continue
        days: dict[Any, date] = {}
        if first_day:
            # A row that was moved has also left the day on which it was before.
            moved = model.history.filter(id__in=entries.values("id")).order_by()
            days = {key: _day(first) for key, first in moved.values_list(owner).annotate(Min(first_day))}
        if model is SeriesValue:
            for series in Series.objects.filter(pk__in=days):
                tariffs = Parameter.objects.filter(series=series.name).values("version__tariff")
                readers = Contract.objects.filter(assignments__tariff__in=tariffs).values_list("pk", flat=True)
                yield from ((pk, days[series.pk]) for pk in readers)
        else:
            owned = Contract.objects.filter(**{f"{path}__in": entries.values(owner)}).values_list("pk", path)
            yield from ((pk, days.get(key, BEGINNING)) for pk, key in owned.iterator())


def _day(first: date) -> date:
    """A reading at the start of a day closes the day before, on whatever clock."""
    return first.date() - DAY if isinstance(first, datetime) else first
