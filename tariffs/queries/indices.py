"""Series in the form that indexation reads."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from django.db.models import Q

from tariffs.engine.errors import PricingError
from tariffs.engine.index_series import IndexSeries
from tariffs.engine.numbers import ARITHMETIC, ZERO, trimmed
from tariffs.models import Series, Supplier
from tariffs.queries.catalogue import timeline_of


def index_library(names: Iterable[str], supplier: Supplier) -> dict[str, IndexSeries]:
    return {
        series.name: IndexSeries(
            series.name, series.unit, series.interval, timeline_of(series, _values(series, supplier).items())
        )
        for series in Series.objects.filter(name__in=set(names))
    }


def _values(series: Series, supplier: Supplier) -> dict[date, Decimal]:
    """With those of the series that it continues, brought to its own base, for the time before it starts."""
    entries = series.entries.filter(Q(supplier=None) | Q(supplier=supplier), network=None, hour=None)
    own = {entry.start_date: entry.value for entry in sorted(entries, key=lambda entry: entry.supplier_id is not None)}
    if series.continues is None:
        return own
    older = _values(series.continues, supplier)
    factor = series.link_factor
    if factor is None:
        shared = own.keys() & older.keys()
        if not (old_total := sum((older[day] for day in shared), ZERO)):
            raise PricingError(f"{series} and {series.continues} have no date in common. Give {series} a link factor.")
        factor = ARITHMETIC.divide(sum((own[day] for day in shared), ZERO), old_total)
    start = min(own, default=date.max)
    return {day: trimmed(ARITHMETIC.multiply(value, factor), 12) for day, value in older.items() if day < start} | own
