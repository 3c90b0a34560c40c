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


def price_one_off(case: Case, name: str, quantity: Decimal, notes: list[Message]) -> Line:
    """On the case's one day. The quantity is in the unit that the price is per."""
    with localcontext(ARITHMETIC):
        scope = Scope(case, case.period)
        charge = scope.version.charges.get(name)
        if not (charge and charge.spec.billed is Billed.ONE_OFF and charge.rates):
            raise PricingError(f"{scope.version} has no price for the one-off charge {name}.")
        rate, agreed = rate_of(charge, scope)
        if rate.price is None:
            raise PricingError(f"In {scope.version}, the one-off charge {name} needs a single price.")
        piece = Piece(scope, charge, rate, agreed, rate.price, rate.price.evaluate(scope), quantity)
        percent = case.vat.percent(charge.spec.vat_class, scope.day, case.period)
        line = line_of(Stretch(case.period, percent, [piece]), case.currency)
        return replace(line, explanation=[*line.explanation, *notes])
