"""The names as a parameter's indexation sees them: every indexed parameter stands for its new value."""

from __future__ import annotations

from decimal import Decimal
from typing import Any

from tariffs.engine.errors import DefinitionError
from tariffs.engine.formulas.nodes import Before, Call, Given, Named, Node, Type
from tariffs.engine.index_series import Window
from tariffs.engine.namespace import VersionNames
from tariffs.engine.numbers import decimals, trimmed
from tariffs.engine.sheet import ParameterSpec, VersionSpec, checked_name
from tariffs.engine.units import Unit

MOST_PLACES = 8
_ALLOWED_READS = {"before", "index", "calendar", "day"}


class IndexRead(Node):
    """A series' mean or value, in the unit of the parameter that is being computed."""

    def __init__(self, series: str, window: Window | None, unit: Unit) -> None:
        super().__init__(Type(unit=unit), reads=[("index", series)])
        self.series, self.window = series, window

    def evaluate(self, scope: Any) -> Decimal:
        values: list[Decimal] = scope.index_values(self)
        return values[0] if len(set(values)) == 1 else sum(values, Decimal()) / len(values)


def _as_stored(value: Decimal) -> Decimal:
    return value if decimals(value) <= MOST_PLACES else trimmed(value, MOST_PLACES)


class NextNames(VersionNames):
    def __init__(self, spec: VersionSpec, present: VersionNames) -> None:
        super().__init__(spec, present.currency)
        self._present = present
        self._parameters = {parameter.name: parameter for parameter in spec.parameters}

    def before(self, name: str) -> Node:
        present = self._present.value(name)
        if name not in self._parameters or present.reads:
            raise DefinitionError(f"old({name}) needs a parameter that is the same for every customer and day.")
        inner = Given(present.type, ("before", name), lambda scope: scope.before(name, present.type.unit))  # type: ignore[attr-defined]
        return Before(name, self._parameters[name].label, inner)

    def index(self, series: str, window: Window | None) -> Node:
        unit = self.unit(self._parameters[self._building[-1]].unit)
        return Named(checked_name(series), {"en": series}, IndexRead(series, window, unit))

    def _parameter(self, spec: ParameterSpec) -> Node:
        if not spec.next:
            return super()._parameter(spec)
        with self.at("parameter", spec.name, "next"):
            node = self.formula(spec.next, self.unit(spec.unit))
            if any(sort not in _ALLOWED_READS for sort, _ in node.reads):
                raise DefinitionError("An indexation cannot depend on a customer or on use.")
        return Named(spec.name, spec.label, Call("round", _as_stored, [node], node.type))
