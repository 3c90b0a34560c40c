"""The power that a contract subscribes to from day to day. These read only what is prefetched."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from customers.models import Connection, Contract, PowerChoice
from tariffs.engine.periods import Period, Timeline

RELATED = "power_choices__overdraws__fee", "connection__recommendations", "connection__facts"


class Excess(NamedTuple):
    overdraw_date: date
    measured_kw: Decimal
    from_kw: Decimal
    to_kw: Decimal


def set_by_supplier(connection: Connection) -> Timeline[Decimal | None]:
    return Timeline.of_changes((facts.start_date, facts.subscribed_kw) for facts in connection.facts.all())


def recommended(connection: Connection, day: date) -> Decimal | None:
    """Without a recommendation for the year, what the supplier has set stands for it."""
    stored = {one.year: one.kw for one in connection.recommendations.all()}
    return stored.get(day.year) or set_by_supplier(connection).at(day)


def _lowerings(choice: PowerChoice, connection: Connection) -> dict[date, Decimal]:
    new_years = {one.start_date: one.kw for one in connection.recommendations.all()}
    return {day: kw for day, kw in new_years.items() if choice.start_date < day < choice.period.end}


def own_choices(contract: Contract) -> Timeline[Decimal]:
    """What the power fee follows: an overdraw raises it from the next month, a lower recommendation lowers it."""
    spans: list[tuple[Period, Decimal]] = []
    for choice in contract.power_choices.all():
        raised = [(Period.month_of(one.overdraw_date).end, False, one.to_kw) for one in choice.overdraws.all()]
        lowered = [(day, True, kw) for day, kw in _lowerings(choice, contract.connection).items()]
        changes = [(choice.start_date, choice.kw)]
        for day, lowers, kw in sorted([*raised, *lowered]):
            changes.append((day, (min if lowers else max)(kw, changes[-1][1])))
        spans += Timeline.of_changes(changes).within(choice.period)
    return Timeline(tuple(spans))


def excesses(
    choice: PowerChoice, connection: Connection, powers: Mapping[date, Decimal], invoiced: Iterable[Excess]
) -> Iterator[Excess]:
    """The overdraws besides those `invoiced`. The threshold rises at once, so no kW is charged twice."""
    known = {one.overdraw_date: one.to_kw for one in sorted(invoiced, key=lambda one: one.to_kw)}
    lowerings, threshold = _lowerings(choice, connection), choice.kw
    for day in sorted(day for day in {*powers, *known, *lowerings} if day in choice.period):
        threshold = min(threshold, lowerings.get(day, threshold))
        threshold = max(threshold, known.get(day, threshold))
        cap = recommended(connection, day)
        if day in powers and cap is not None:
            paid_up_to = max([threshold, *(kw for later, kw in known.items() if later > day)])
            if (level := min(powers[day], cap)) > paid_up_to:
                yield Excess(day, powers[day], paid_up_to, level)
                threshold = level
