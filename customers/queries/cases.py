"""Contracts in the engine's form, with a fixed number of queries for any number of them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from django.db.models import prefetch_related_objects

from customers.models import Contract
from customers.subscriptions import levels
from tariffs.engine.agreements import Agreement
from tariffs.engine.case import AgreedPrice, Case
from tariffs.engine.errors import PricingError
from tariffs.engine.numbers import plain
from tariffs.engine.periods import ALWAYS, Period, Timeline
from tariffs.engine.subscription_rules import INPUT as SUBSCRIBED
from tariffs.engine.versions import Version
from tariffs.models import Tariff
from tariffs.queries.catalogue import Catalogue
from tariffs.queries.versions import versions_in_force

T = TypeVar("T")


def from_new_year(period: Period) -> Period:
    """Running totals and year-end charges look back to 1 January."""
    return Period(Period.year_of(period.start).start, period.end)


class Cases:
    def __init__(self, contracts: Sequence[Contract], window: Period, also: Sequence[Version] = ()) -> None:
        """`also` are versions that are not in force, but will be asked for."""
        related = "assignments__tariff", "facts", "agreed_prices", "connection__facts", "connection__network__supplier"
        prefetch_related_objects(contracts, "customer", *related, *levels.RELATED)
        tariff_ids = {assignment.tariff_id for contract in contracts for assignment in contract.assignments.all()}
        self.catalogue = Catalogue(versions_in_force(tariff_ids), from_new_year(window), also)

    @property
    def history_months(self) -> int:
        return max((version.history_months for version in self.catalogue.every_version), default=0)

    def case(self, contract: Contract, period: Period, only: Version | None = None) -> Case:
        """Without use, which the meters or a forecast supply. With `only`, that version prices every day."""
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
        if only:
            versions = Timeline.always(only)
        asked = {name for _, version in versions for name in version.inputs}
        return Case(
            period=period,
            supply=contract.period,
            tariff=" or ".join(dict.fromkeys(tariff.code for _, tariff in tariffs.within(period))),
            versions=versions,
            currency=supplier.money,
            vat=self.catalogue.vat(supplier, contract.customer.business, window),
            business=contract.customer.business,
            facts={name: facts for name, facts in facts_of(contract, window).items() if name in asked},
            agreed_prices=_by_name(self._agreed_prices(contract, tariffs, only), window),
            series=self.catalogue.series(versions, supplier.pk, contract.connection.network_id, window),
        )

    def _agreed_prices(
        self, contract: Contract, tariffs: Timeline[Tariff], only: Version | None
    ) -> Iterator[tuple[str, Period, AgreedPrice]]:
        rows = _by_name(((row.charge, row.period, row) for row in contract.agreed_prices.all()), ALWAYS)
        for charge, timeline in rows.items():
            for assigned, tariff in tariffs:
                versions = self.catalogue.versions[tariff.pk]
                for during, row in timeline.within(assigned):
                    agreement = Agreement(charge, row.period, row.price, row.unit, row.indexed, row.factor)
                    if only:
                        yield charge, during, agreement.price_under(only, versions)
                    else:
                        yield from ((charge, *span) for span in agreement.prices(versions, during))


def facts_of(contract: Contract, window: Period) -> dict[str, Timeline[str]]:
    own = [(row.name, row.period, row.value) for row in contract.facts.all()]
    physical = [
        (name, Period.inclusive(row.start_date, None), text)
        for row in contract.connection.facts.all()
        for name, text in row.as_inputs().items()
    ]
    facts = _by_name([*own, *physical], window)
    if chosen := levels.own_choices(contract).within(window):
        as_texts = Timeline(tuple((period, plain(kw)) for period, kw in chosen))
        facts[SUBSCRIBED] = as_texts.over(facts.get(SUBSCRIBED, Timeline()))
    return facts


def _by_name(entries: Iterable[tuple[str, Period, T]], window: Period) -> dict[str, Timeline[T]]:
    spans = defaultdict(list)
    for name, period, value in entries:
        spans[name].append((period, value))
    return {name: within for name in spans if (within := Timeline.successive(spans[name]).within(window))}
