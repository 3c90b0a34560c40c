"""Finds the past years that a price asked for in vain, and that `otherwise` or `given` then passed over."""

from contextlib import suppress
from decimal import Decimal, localcontext

from tariffs.engine.case import Case
from tariffs.engine.errors import MissingError, PricingError
from tariffs.engine.numbers import ARITHMETIC
from tariffs.engine.periods import DAY, Period, add_months
from tariffs.engine.scope import Scope
from tariffs.engine.stretches import pieces_of


class _Watched(Scope):
    unread: tuple[Period, str] | None = None

    def past_year_energy(self, last_month: int) -> Decimal:
        try:
            return super().past_year_energy(last_month)
        except MissingError as error:
            self.unread = self.past_year(last_month), str(error)
            raise


def unread_years(case: Case) -> dict[Period, str]:
    """Each with what is lacking. A year in which the connection was not supplied yet needs no readings."""
    if not any(version.history_months for _, version in case.versions):
        return {}
    supplied = case.supply.start
    read_before = any(use.register == "energy" and use.start.date() < supplied for use in case.usage.uses)
    if not read_before and supplied > add_months(case.period.last_day, -12):
        return {}
    found = {}
    with localcontext(ARITHMETIC):
        for days in case.period.cut(case.cuts(case.period)):
            scope = _Watched(case, days)
            for charge in scope.version.charges.values():
                with suppress(PricingError):  # a closing charge may ask for amounts, which one piece does not have
                    if charge.whole.read("history") and scope.applies(charge):
                        list(pieces_of(charge, scope))
            if scope.unread:
                year, reason = scope.unread
                earlier = year & Period.inclusive(None, supplied - DAY)
                if earlier is None or case.usage.during("energy", earlier):
                    found[year] = reason
    return found
