from dataclasses import replace
from decimal import Decimal, localcontext

from tariffs.engine.case import Case
from tariffs.engine.errors import PricingError
from tariffs.engine.lines import Line, line_of
from tariffs.engine.messages import Message
from tariffs.engine.numbers import ARITHMETIC
from tariffs.engine.scope import Scope
from tariffs.engine.sheet import Billed
from tariffs.engine.stretches import Piece, Stretch, rate_of
from tariffs.engine.units import PLAIN, parse_unit


def price_one_off(case: Case, name: str, quantity: Decimal, own_price: Decimal | None, notes: list[Message]) -> Line:
    """On the case's one day. The quantity is in the unit that the tariff's price is per, and so is `own_price`."""
    with localcontext(ARITHMETIC):
        scope = Scope(case, case.period)
        charge = scope.version.charges.get(name)
        if not (charge and charge.spec.billed is Billed.ONE_OFF):
            raise PricingError(f"{scope.version} has no one-off charge {name}.")
        if own_price is not None:
            per = charge.all_rates[-1].unit.quantity if charge.rates else PLAIN
            charge = replace(charge, spec=charge.spec.model_copy(update={"includes_vat": None, "note": {}}))
            rate, agreed = (
                charge.agreed_rate(own_price, str(parse_unit(case.currency.code) / per), case.currency.code),
                None,
            )
        elif charge.rates:
            rate, agreed = rate_of(charge, scope)
        else:
            raise PricingError(f"In {scope.version}, {name} is charged at cost. Give its price.")
        if rate.price is None:
            raise PricingError(f"In {scope.version}, the one-off charge {name} needs a single price.")
        piece = Piece(scope, charge, rate, agreed, rate.price, rate.price.evaluate(scope), quantity)
        percent = case.vat.percent(charge.spec.vat_class, scope.day, case.period)
        line = line_of(Stretch(case.period, percent, piece), case.currency)
        return replace(line, explanation=[*line.explanation, *notes])
