from dataclasses import dataclass
from decimal import Decimal

from tariffs.engine.explanations import explain_time, explain_use
from tariffs.engine.messages import Message
from tariffs.engine.money import Currency
from tariffs.engine.numbers import ZERO, decimals, trimmed
from tariffs.engine.periods import Period
from tariffs.engine.proration import prorate
from tariffs.engine.sheet import TIME_UNITS, Text
from tariffs.engine.stretches import Stretch
from tariffs.engine.vat import VatTotal, vat_totals

_PLACES = 10


@dataclass(slots=True)
class Line:
    """`quantity` × `price` is `net`, but for rounding. A charge for time counts days, months or years."""

    charge: str
    label: Text
    period: Period
    quantity: Decimal
    unit: str
    price: Decimal
    net: Decimal
    vat_class: str
    vat_percent: Decimal
    explanation: list[Message]
    versions: tuple[str, ...] = ()
    account: str = ""
    deducts: int | None = None
    """The invoice that this line takes back, for those who keep invoices."""
    one_off: int | None = None
    """Likewise, the one-off charge that it bills."""


@dataclass(frozen=True, slots=True)
class Bill:
    currency: Currency
    lines: tuple[Line, ...]
    vat_totals: tuple[VatTotal, ...]

    @classmethod
    def of(cls, lines: list[Line], currency: Currency) -> "Bill":
        return cls(currency, tuple(lines), vat_totals(((line.vat_percent, line.net) for line in lines), currency))

    @property
    def net(self) -> Decimal:
        return self.currency.round(sum((total.net for total in self.vat_totals), ZERO))

    @property
    def vat(self) -> Decimal:
        return self.currency.round(sum((total.vat for total in self.vat_totals), ZERO))

    @property
    def gross(self) -> Decimal:
        return self.net + self.vat


def line_of(stretch: Stretch, currency: Currency, explain: bool = True) -> Line:
    spec = stretch.first.charge.spec
    amount = stretch.quantity * stretch.unit_price
    if stretch.billed in TIME_UNITS:
        prorated = prorate(amount, stretch.billed, stretch.period, currency)
        quantity, unit, price, net = prorated.duration, TIME_UNITS[stretch.billed], prorated.rate, prorated.net
        explanation = explain_time(stretch, prorated, currency) if explain else []
    else:
        quantity, unit = stretch.quantity, str(stretch.first.rate.unit.quantity)
        price, net = stretch.unit_price, currency.round(amount)
        explanation = explain_use(stretch, currency) if explain else []
    return Line(
        charge=spec.name,
        label=spec.label,
        period=stretch.period,
        quantity=trimmed(quantity, _PLACES),
        unit=unit,
        price=price if decimals(price) <= _PLACES else trimmed(price, _PLACES),
        net=net,
        vat_class=spec.vat_class,
        vat_percent=stretch.vat_percent,
        explanation=explanation,
        versions=tuple(map(str, dict.fromkeys(piece.scope.version for piece in stretch.pieces))),
        account=spec.account,
    )
