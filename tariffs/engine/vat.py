from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from tariffs.engine.errors import PricingError
from tariffs.engine.money import Currency
from tariffs.engine.periods import Period, Timeline


@dataclass(frozen=True)
class VatRules:
    """The percentages for one customer, by VAT class."""

    rates: Mapping[str, Timeline[Decimal]] = field(default_factory=dict)
    by_last_day: bool = False
    flat: Decimal | None = None
    """One rate for everything, as in a price sheet's examples."""

    def percent(self, vat_class: str, day: date, billed: Period) -> Decimal:
        """The rate for what was supplied on `day`, on an invoice for the period `billed`."""
        if self.flat is not None:
            return self.flat
        day = billed.last_day if self.by_last_day else day
        percent = self.rates[vat_class].at(day) if vat_class in self.rates else None
        if percent is None:
            raise PricingError(f"There is no VAT rate of the class {vat_class} for {day}. Add one under VAT rates.")
        return percent


@dataclass(frozen=True, slots=True)
class VatTotal:
    percent: Decimal
    net: Decimal
    vat: Decimal


def vat_totals(amounts: Iterable[tuple[Decimal, Decimal]], currency: Currency) -> tuple[VatTotal, ...]:
    """From (percent, net) pairs. VAT is computed once per rate on the sum of the lines, as EN 16931 asks."""
    nets: defaultdict[Decimal, Decimal] = defaultdict(Decimal)
    for percent, net in amounts:
        nets[percent] += net
    return tuple(
        VatTotal(percent, net, currency.round(net * percent / 100))
        for percent, net in sorted(nets.items(), reverse=True)
    )
