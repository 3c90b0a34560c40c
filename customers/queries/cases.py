"""Contracts in the engine's form, with a fixed number of queries for any number of them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TypeVar

from django.db.models import prefetch_related_objects

from customers.models import Contract
from tariffs.engine.case import AgreedPrice, Case
from tariffs.engine.errors import PricingError
from tariffs.engine.periods import Period, Timeline
from tariffs.queries.catalogue import Catalogue

T = TypeVar("T")


def from_new_year(period: Period) -> Period:
    """Running totals and year-end charges look back to 1 January."""
    return Period(Period.year_of(period.start).start, period.end)


class Cases:
    def __init__(self, contracts: Sequence[Contract], window: Period) -> None:
        related = "assignments__tariff", "facts", "agreed_prices", "connection__facts", "connection__network__supplier"
        prefetch_related_objects(contracts, "customer", *related)
        tariff_ids = {assignment.tariff_id for contract in contracts for assignment in contract.assignments.all()}
        self.catalogue = Catalogue.of_tariffs(tariff_ids, from_new_year(window))

    @property
    def history_months(self) -> int:
        timelines = self.catalogue.versions.values()
        return max((version.history_months for timeline in timelines for _, version in timeline), default=0)

    def case(self, contract: Contract, period: Period) -> Case:
        """Without use, which the meters or a forecast supply."""
        window, supplier = from_new_year(period), contract.supplier
        tariffs = Timeline.of_changes((row.start_date, row.tariff) for row in contract.assignments.all()).within(window)
        for gap in tariffs.gaps(period):
            raise PricingError(f"The contract has no tariff for {gap}. Assign one.")
        for _, tariff in tariffs:
            if tariff.supplier_id != supplier.pk:
                raise PricingError(f"The tariff {tariff} is not one of {supplier}. Assign another.")
        versions = Timeline(
            tuple(span for during, tariff in tariffs for span in self.catalogue.versions[tariff.pk].within(during))
        )
        asked = {name for _, version in versions for name in version.inputs}
        agreed = ((row.charge, row.period, AgreedPrice(row.price, row.unit)) for row in contract.agreed_prices.all())
        return Case(
            period=period,
            supply=contract.period,
            tariff=" or ".join(dict.fromkeys(tariff.code for _, tariff in tariffs.within(period))),
            versions=versions,
            currency=supplier.money,
            vat=self.catalogue.vat(supplier, contract.customer.business, window),
            business=contract.customer.business,
            facts={name: facts for name, facts in facts_of(contract, window).items() if name in asked},
            agreed_prices=_by_name(agreed, window),
            series=self.catalogue.series(versions, supplier.pk, contract.connection.network_id, window),
        )


def facts_of(contract: Contract, window: Period) -> dict[str, Timeline[str]]:
    own = [(row.name, row.period, row.value) for row in contract.facts.all()]
    physical = [
        (name, Period.inclusive(row.start_date, None), text)
        for row in contract.connection.facts.all()
        for name, text in row.as_inputs().items()
    ]
    return _by_name([*own, *physical], window)


def _by_name(entries: Iterable[tuple[str, Period, T]], window: Period) -> dict[str, Timeline[T]]:
    spans = defaultdict(list)
    for name, period, value in entries:
        spans[name].append((period, value))
    return {name: within for name in spans if (within := Timeline.successive(spans[name]).within(window))}
