"""The figures by which subscribed power is recommended, chosen and overdrawn.

A version has these rules if it has parameters named `subscription_` and each field here.
"""

from __future__ import annotations

from dataclasses import dataclass, fields
from datetime import date
from decimal import Decimal
from typing import Any

from tariffs.engine.errors import DefinitionError, PricingError
from tariffs.engine.numbers import rounded
from tariffs.engine.periods import Period, add_months
from tariffs.engine.scope import Scope
from tariffs.engine.sheet import Billed
from tariffs.engine.units import convert, parse_unit
from tariffs.engine.versions import Version

PREFIX = "subscription_"
INPUT = "subscribed_kw"
OVERDRAW_CHARGE = "overdraw"

_UNITS = {"lowest": "kW", "step": "kW", "temperature": "°C"}
_WHOLE = {
    "first_month": 12,
    "last_month": 12,
    "last_weekday": 7,
    "least_days": 366,
    "peak_days": 366,
    "peak_years": 10,
    "deadline_day": 31,
    "binding_months": 120,
    "notice_month": 12,
}


@dataclass(frozen=True)
class SubscriptionRules:
    lowest: Decimal
    step: Decimal
    temperature: Decimal
    first_month: int
    last_month: int
    last_weekday: int
    least_fit: Decimal
    least_days: int
    peak_days: int
    peak_years: int
    deadline_day: int
    binding_months: int
    notice_month: int

    @classmethod
    def of(cls, version: Version) -> SubscriptionRules | None:
        names = [field.name for field in fields(cls)]
        if not any(PREFIX + name in version.parameters for name in names):
            return None
        overdraw = version.charges.get(OVERDRAW_CHARGE)
        if INPUT not in version.inputs or not (overdraw and overdraw.spec.billed is Billed.ONE_OFF and overdraw.rates):
            raise PricingError(
                f"For its subscription, {version} needs the input {INPUT} and a one-off charge {OVERDRAW_CHARGE}."
            )
        return cls(**{name: _figure(version, name) for name in names})

    def season_before(self, year: int) -> Period:
        """The last whole heating season before the year."""
        end = Period.year_of(date(year, 1, 1), self.last_month % 12 + 1).start
        return Period(add_months(end, -((self.last_month - self.first_month) % 12 + 1)), end)

    def subscribable(self, kw: Decimal) -> Decimal:
        return max(self.lowest, rounded(kw / self.step, 0) * self.step)

    def binding_period(self, asked: date) -> Period:
        start = add_months(asked.replace(day=1), 1 if asked.day <= self.deadline_day else 2)
        return Period(start, add_months(start, self.binding_months))


def _figure(version: Version, name: str) -> Any:
    node = version.parameters.get(PREFIX + name)
    value = Scope.without_customer(version).fixed_value(node)
    try:
        if node and value is not None:
            value = convert(value, node.type.unit, parse_unit(_UNITS.get(name, "")))
            if name not in _WHOLE and (name != "step" or value > 0):
                return value
            if value in range(1, _WHOLE.get(name, 0) + 1):
                return int(value)
    except DefinitionError:
        pass
    kind = f"a whole number from 1 to {_WHOLE[name]}" if name in _WHOLE else f"a number {_UNITS.get(name, '')}".strip()
    raise PricingError(f"For its subscription, {version} needs the parameter {PREFIX}{name}: {kind}.")
