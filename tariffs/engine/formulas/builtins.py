"""The names that every formula knows."""

from decimal import Decimal

from tariffs.engine.formulas.nodes import DATE, FLAG, Given, Named, Node, Type
from tariffs.engine.periods import Period
from tariffs.engine.units import ENERGY_UNITS, parse_unit
from tariffs.engine.usage import REGISTERS


def _register(name: str) -> Node:
    return Given(Type(unit=REGISTERS[name], stated=name != "energy"), ("use", name), lambda scope: scope.use(name))


def _years(period: Period) -> Decimal:
    return sum((Decimal(part.days) / Period.year_of(part.start).days for part in period.years()), Decimal())


def _months(period: Period) -> Decimal:
    return sum((Decimal(part.days) / Period.month_of(part.start).days for part in period.months()), Decimal())


_DEFINITIONS: dict[str, Node] = {
    **{name: _register(name) for name in REGISTERS},
    "meter_unit": Given(
        Type("choice", choices=ENERGY_UNITS), ("meter", "unit"), lambda scope: scope.case.usage.meter_unit(scope.period)
    ),
    "business": Given(FLAG, ("customer", "business"), lambda scope: scope.case.business),
    "day": Given(DATE, ("calendar", "day"), lambda scope: scope.day),
    "month": Given(Type(), ("calendar", "month"), lambda scope: Decimal(scope.day.month)),
    "days": Given(Type(unit=parse_unit("day")), ("length", "days"), lambda scope: Decimal(scope.period.days)),
    "months": Given(Type(unit=parse_unit("month")), ("length", "months"), lambda scope: _months(scope.period)),
    "years": Given(Type(unit=parse_unit("year")), ("length", "years"), lambda scope: _years(scope.period)),
}

BUILTINS = {name: Named(name, {}, node) for name, node in _DEFINITIONS.items()}
