"""A contract's own price, as it moves with its charge's index from version to version."""

from dataclasses import dataclass
from decimal import Decimal, localcontext

from tariffs.engine.case import AgreedPrice
from tariffs.engine.errors import PricingError
from tariffs.engine.indexation import restated
from tariffs.engine.numbers import ARITHMETIC, decimals, rounded
from tariffs.engine.periods import DAY, Period, Timeline
from tariffs.engine.scope import Scope
from tariffs.engine.units import parse_unit
from tariffs.engine.versions import Version


@dataclass(frozen=True)
class Agreement:
    charge: str
    period: Period
    price: Decimal
    unit: str
    indexed: bool = True
    factor: Decimal | None = None
    """The index at which it was agreed, if that is not the tariff's on its first day."""

    def prices(self, versions: Timeline[Version], window: Period) -> Timeline[AgreedPrice]:
        """For a window within its period. `versions` are all of the tariff's: an index may be replaced long before."""
        spans = []
        earlier, then = None, self.factor
        with localcontext(ARITHMETIC):
            for during, version in versions.within(Period(self.period.start, window.end)):
                now = self._index(Scope.without_customer(version)) if self.indexed else None
                if earlier is None and during.start == self.period.start:
                    then = then or now
                elif earlier and then:
                    then = self._carried_over(then, earlier, version)
                if part := during & window:
                    spans.append((part, self._price(version, now, then)))
                earlier = version
        return Timeline(tuple(spans))

    def price_under(self, version: Version, versions: Timeline[Version]) -> AgreedPrice:
        """As if `version` followed those of `versions` that start before it."""
        start = max(version.spec.start_date, self.period.start)
        earlier = [span for span in versions if span[0].start < start or span[0].start <= self.period.start]
        # A day later, so that a price agreed on the version's first day still starts from the published index.
        trial = Period(start + DAY, start + 2 * DAY)
        running_on = Timeline.of_changes([*((during.start, one) for during, one in earlier), (trial.start, version)])
        return self.prices(running_on, trial).spans[0][1]

    def _index(self, scope: Scope) -> Decimal | None:
        charge = scope.version.charges.get(self.charge)
        index: Decimal | None = charge.agreed_index.evaluate(scope) if charge and charge.agreed_index else None
        return index

    def _carried_over(self, then: Decimal, earlier: Version, later: Version) -> Decimal:
        """Where an index is replaced, so is the factor at which the price was agreed, in the same proportion."""
        published, moved = self._index(Scope.without_customer(earlier)), self._index(restated(earlier, later))
        return then * moved / published if published and moved and moved != published else then

    def _price(self, version: Version, now: Decimal | None, then: Decimal | None) -> AgreedPrice:
        if now is None or now == then:
            return AgreedPrice(self.price, self.unit)
        if not then:
            raise PricingError(
                f"The agreed price for {self.charge} follows an index that {version.tariff} does not have for "
                f"{self.period.start}. Enter the factor at which it was agreed, or mark it as not indexed."
            )
        return AgreedPrice(rounded(self.price * now / then, self._places(version)), self.unit, (self.price, now, then))

    def _places(self, version: Version) -> int:
        """As many decimals as it was agreed with, or as the sheet prints for that unit, if those are more."""
        scope = Scope.without_customer(version)
        rates = [rate for rate in version.charges[self.charge].all_rates if rate.unit.whole == parse_unit(self.unit)]
        printed = [value for rate in rates if (value := scope.fixed_value(rate.price)) is not None]
        return max(version.currency.places, *map(decimals, [self.price, *printed]))
