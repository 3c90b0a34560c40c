"""Which contracts have been touched since a moment, and from which day on, as the histories tell."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime
from functools import cache
from itertools import islice
from typing import Any, cast

from django.db.models import Manager, Min, QuerySet

from billing.models import Flag, Run
from customers import models as customers
from customers.models import Contract
from tariffs.engine.periods import DAY
from tariffs.models import Parameter, Series, SeriesValue, Supplier, TariffVersion, VatRate

BEGINNING = date(1900, 1, 1)

_BATCH = 10_000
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
    (customers.Reading, "meter_id", "connection__meters__id", "read_at"),
    (TariffVersion, "tariff_id", "assignments__tariff", ""),
    (VatRate, "country", f"{_SUPPLIER}__country", ""),
    (Supplier, "id", _SUPPLIER, ""),
    (SeriesValue, "series_id", "", "start_date"),
]


@cache
def _history(model: Any) -> Manager[Any]:
    """Each use of `model.history` builds a new class, which takes longer than the query."""
    return cast(Manager[Any], model.history)


def _entries(model: Any, since: datetime) -> QuerySet[Any]:
    entries = _history(model).filter(history_date__gte=since).order_by()
    return entries.filter(state="published") if model is TariffVersion else entries


def any_change(since: datetime) -> bool:
    return Run.objects.filter(finished_at__gte=since).exists() or any(
        _entries(model, since).exists() for model, *_ in _SOURCES
    )


def changes(since: datetime) -> Iterator[tuple[QuerySet[Contract], date]]:
    """Contracts, with the first day of theirs that can be affected. One contract may come several times."""
    for model, owner, path, first_day in _SOURCES:
        entries = _entries(model, since)
        if not entries.exists():
            continue
        if not first_day:
            yield Contract.objects.filter(**{f"{path}__in": entries.values(owner)}), BEGINNING
            continue
        # A row that was moved has also left the day on which it was before.
        moved = _history(model).filter(id__in=entries.values("id")).order_by()
        for keys, day in _by_day(moved.values_list(owner).annotate(Min(first_day)).iterator(_BATCH)):
            yield Contract.objects.filter(**{f"{path}__among": keys}) if path else _priced_by(keys), day


def _by_day(firsts: Iterator[tuple[int, date]]) -> Iterator[tuple[list[int], date]]:
    while batch := list(islice(firsts, _BATCH)):
        keys = defaultdict(list)
        for key, first in batch:
            keys[_day(first)].append(key)
        yield from ((found, day) for day, found in keys.items())


def _priced_by(series_ids: list[int]) -> QuerySet[Contract]:
    readers = Parameter.objects.filter(series__in=Series.objects.filter(pk__in=series_ids).values("name"))
    return Contract.objects.filter(assignments__tariff__in=readers.values("version__tariff"))


def flags_overtaken(since: datetime) -> Iterator[QuerySet[Contract]]:
    """Contracts whose flag may have gone though they have not changed: by a run, or by a new tenant."""
    runs = list(Run.objects.filter(finished_at__gte=since).values_list("pk", flat=True))
    yield Contract.objects.filter(flags__kind=Flag.Kind.MISSED, run_items__run__among=runs)
    moved_in = _entries(Contract, since).values("connection_id")
    yield Contract.objects.filter(flags__kind=Flag.Kind.VACANCY, connection__in=moved_in)


def _day(first: date) -> date:
    """A reading at the start of a day closes the day before, on whatever clock."""
    return first.date() - DAY if isinstance(first, datetime) else first
