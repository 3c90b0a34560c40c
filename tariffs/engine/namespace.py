"""Resolves the names of one version, compiling each input, parameter and table on first use."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

from tariffs.engine.errors import DefinitionError, MissingError, Problem, did_you_mean
from tariffs.engine.formulas.builtins import BUILTINS
from tariffs.engine.formulas.compiler import compile_formula
from tariffs.engine.formulas.nodes import OF_A_WINDOW, Constant, Given, Named, Node, Type
from tariffs.engine.formulas.types import as_declared
from tariffs.engine.index_series import Window
from tariffs.engine.inputs import WithFallback
from tariffs.engine.sheet import ChargeSpec, InputSpec, ParameterSpec, TableSpec, VersionSpec
from tariffs.engine.tables import UNKNOWN, Row, Table, row_faults
from tariffs.engine.units import Unit, parse_unit

if TYPE_CHECKING:
    from tariffs.engine.scope import Scope

T = TypeVar("T")
MAX_NESTING = 12


class ReportedError(Exception):
    """Something depends on a part whose fault is on the list already."""


class Unknown(Node):
    """An indexed parameter whose value for this version was never published."""

    def __init__(self, type_: Type, name: str) -> None:
        super().__init__(type_)
        self.name = name

    def evaluate(self, scope: Scope) -> Any:
        raise MissingError(f"{scope.version} has no value for {self.name}.")


class VersionNames:
    def __init__(self, spec: VersionSpec, currency: str) -> None:
        self.currency = currency
        self.problems: list[Problem] = []
        self.extra: dict[str, Node] = {}
        named: list[InputSpec | ParameterSpec | TableSpec] = [*spec.inputs, *spec.parameters, *spec.tables]
        self._specs = {item.name: item for item in named}
        self._charges = {charge.name: charge for charge in spec.charges}
        self._built: dict[str, Any] = {}
        self._building: list[str] = []

    @contextmanager
    def at(self, section: str, name: str, field: str) -> Iterator[None]:
        """Note a fault at this place, and give up on whatever is being compiled."""
        try:
            yield
        except ValueError as error:
            self.problems.append(Problem(section, name, field, str(error)))
            raise ReportedError from None

    def unit(self, text: str) -> Unit:
        return parse_unit(text, self.currency)

    def formula(self, source: str, unit: Unit) -> Node:
        return as_declared(compile_formula(source, self, unit), unit)

    def value(self, name: str) -> Node:
        match self._specs.get(name):
            case InputSpec() as wanted:
                return self._once(name, lambda: self._input(wanted))
            case ParameterSpec() as parameter:
                return self._once(name, lambda: self._parameter(parameter))
            case TableSpec():
                raise DefinitionError(f"{name} is a table. Take a value from it with lookup({name}, …).")
        if node := self.extra.get(name) or BUILTINS.get(name):
            return node
        if name in self._charges:
            raise DefinitionError(f"{name} is a charge. Write amount({name}) for what it comes to.")
        raise DefinitionError(f"There is no name {name}.{did_you_mean(name, [*self._specs, *BUILTINS, *self.extra])}")

    def table(self, name: str) -> Table:
        spec = self._specs.get(name)
        if not isinstance(spec, TableSpec):
            tables = [known for known, item in self._specs.items() if isinstance(item, TableSpec)]
            raise DefinitionError(f"There is no table {name}.{did_you_mean(name, tables)}")
        return self._once(name, lambda: self._table(spec))

    def charge(self, name: str) -> ChargeSpec:
        if name not in self._charges:
            raise DefinitionError(f"There is no charge {name}.{did_you_mean(name, self._charges)}")
        return self._charges[name]

    def before(self, name: str) -> Node:
        raise DefinitionError("old(…) can only stand in a parameter's indexation.")

    def index(self, series: str, window: Window | None) -> Node:
        raise DefinitionError(
            "This can only stand in a parameter's indexation. For a daily price, give a parameter a series."
        )

    def _once(self, name: str, build: Callable[[], T]) -> T:
        if name in self._building:
            cycle = " → ".join([*self._building[self._building.index(name) :], name])
            raise DefinitionError(f"These depend on each other in a circle: {cycle}.")
        if len(self._building) >= MAX_NESTING:
            raise DefinitionError(f"More than {MAX_NESTING} names depend on each other in a row.")
        if name not in self._built:
            self._building.append(name)
            self._built[name] = None
            try:
                self._built[name] = build()
            finally:
                self._building.pop()
        built: T | None = self._built[name]
        if built is None:
            raise ReportedError
        return built

    def _input(self, spec: InputSpec) -> Node:
        with self.at("input", spec.name, "unit"):
            type_ = Type(spec.type, self.unit(spec.unit), choices=spec.choices)
        value: Node = Given(type_, ("input", spec.name), lambda scope: scope.input(spec))
        with self.at("input", spec.name, "fallback"):
            if spec.fallback:
                fallback = self.formula(spec.fallback, type_.unit)
                if spec.type != "number" or any(fallback.read(sort) for sort in OF_A_WINDOW):
                    raise DefinitionError("A fallback makes a number from other inputs and from parameters.")
                value = WithFallback(type_, spec, value, fallback)
        return Named(spec.name, spec.label, value)

    def _parameter(self, spec: ParameterSpec) -> Node:
        with self.at("parameter", spec.name, "unit"):
            type_ = Type(unit=self.unit(spec.unit))
        with self.at("parameter", spec.name, "value"):
            sources = (spec.value is not None or bool(spec.next)) + bool(spec.formula) + bool(spec.series)
            if sources != 1:
                raise DefinitionError(
                    "A parameter has exactly one of a value (which can be indexed), a formula and a series."
                )
        inner: Node
        if spec.value is not None:
            inner = Constant(spec.value, type_)
        elif spec.next:
            inner = Unknown(type_, spec.name)
        elif spec.series:
            inner = Given(type_, ("series", spec.series), lambda scope: scope.series(spec.series))
        else:
            with self.at("parameter", spec.name, "formula"):
                inner = compile_formula(spec.formula, self, type_.unit)
                if inner.type.kind == "number" or spec.unit:
                    inner = as_declared(inner, type_.unit)
        return Named(spec.name, spec.label, inner, replace(inner.type, stated=True))

    def _table(self, spec: TableSpec) -> Table:
        with self.at("table", spec.name, "key_unit"):
            key_unit = self.unit(spec.key_unit)
            if spec.key_unit and spec.kind in ("seasons", "choices"):
                raise DefinitionError("Only bands and curves have this.")
        with self.at("table", spec.name, "unit"):
            unit = self.unit(spec.unit)
        faults = [
            Problem("row", f"{spec.name} {number}", *fault) if number else Problem("table", spec.name, *fault)
            for number, *fault in row_faults(spec)
        ]
        self.problems += faults
        rows = []
        for number, row in enumerate(spec.rows, 1):
            with self.at("row", f"{spec.name} {number}", "value"):
                rows.append(Row(row, None if row.value == UNKNOWN else self.formula(row.value, unit)))
        if faults:
            raise ReportedError
        return Table(spec, key_unit, unit, tuple(rows))
