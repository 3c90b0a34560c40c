"""The sample tariffs' versions, and the ones that follow from them."""

from datetime import date
from decimal import Decimal

from tariffs.audit import Actor
from tariffs.engine.periods import add_months
from tariffs.models import Series, TariffVersion
from tariffs.operations.indexing import prepare_next_version


def version(title):
    code, name = title.split(" ", 1)
    return TariffVersion.objects.get(tariff__code=code, name=name)


def enter(name, first, *values):
    """Values of a series, one after another."""
    series = Series.objects.get(name=name)
    for index, value in enumerate(values):
        start = add_months(date.fromisoformat(first), index * Series.MONTHS[series.interval])
        series.entries.update_or_create(start_date=start, defaults={"value": Decimal(value)})


def prepared(title, start, **options):
    dates = {"start_date": date.fromisoformat(start), "end_date": None}
    return prepare_next_version(version(title), name="next", **dates, **options, by=Actor(None, "New indices"))


def values_of(draft, *names):
    return [str(draft.parameters.get(name=name).value) for name in names]
