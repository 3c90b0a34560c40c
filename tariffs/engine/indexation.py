"""Computes a version's indexed parameters from the version before it and from series, with the working."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal, localcontext
from typing import Any

from tariffs.engine import messages
from tariffs.engine.compilation import compile_version
from tariffs.engine.errors import DefinitionError, MissingError, PricingError, did_you_mean
from tariffs.engine.formulas.nodes import Before, Conditional, Named, Node
from tariffs.engine.index_series import Absence, AbsentValuesError, IndexSeries
from tariffs.engine.messages import Message, figure, message
from tariffs.engine.next_names import IndexRead
from tariffs.engine.numbers import ARITHMETIC
from tariffs.engine.scope import Scope
from tariffs.engine.sheet import ParameterSpec, VersionSpec
from tariffs.engine.units import Unit, convert, parse_unit
from tariffs.engine.versions import Version
from tariffs.engine.working import derivation

Library = Mapping[str, IndexSeries]
Step = dict[str, Any]
"""One parameter's name, label, old and new figure, and the messages that lead to the new one."""

_SERIES_CALL = re.compile(r"""\b(?:mean|value_on)\(\s*["“'](\w+)["”']""")


def series_named(spec: VersionSpec) -> set[str]:
    return {name for item in spec.parameters for name in (item.series, *_SERIES_CALL.findall(item.next)) if name}


def with_parameters(spec: VersionSpec, changes: Mapping[str, Mapping[str, Any]]) -> VersionSpec:
    parameters = tuple(item.model_copy(update=changes.get(item.name)) for item in spec.parameters)
    return spec.model_copy(update={"parameters": parameters})


def without_restatements(spec: VersionSpec) -> VersionSpec:
    return with_parameters(spec, {item.name: {"previous": None} for item in spec.parameters})


def as_plain_copy(version: Version) -> VersionSpec:
    """Without the figures that only describe its step from the version before, such as the fuels' share of a change."""
    priced = {node.name for one in version.charges.values() for node in one.whole.walk() if isinstance(node, Named)}
    compared = {name: node.read("before") for name, node in version.indexed.items() if name not in priced}
    stale = {name: {"value": None} for name, others in compared.items() if others and name not in others}
    return with_parameters(without_restatements(version.spec), stale)


def restated(earlier: Version, later: Version) -> Scope:
    """The earlier version as it would have been on the basis to which the later one moves."""
    scope = Scope.without_customer(earlier)
    scope.restates = True
    for item in later.spec.parameters:
        if item.previous is not None and (node := earlier.parameters.get(item.name)):
            scope.known[node] = item.previous
    return scope


class IndexScope(Scope):
    earlier: Scope
    library: Library

    @classmethod
    def of(cls, version: Version, earlier: Scope, library: Library, day: date | None = None) -> IndexScope:
        scope = cls.without_customer(version)
        scope.earlier, scope.library, scope.day = earlier, library, day or scope.day
        return scope

    def before(self, name: str, unit: Unit) -> Decimal:
        node = self.earlier.version.parameters.get(name)
        if node is None:
            stated = next(item.previous for item in self.version.spec.parameters if item.name == name)
            if stated is None:
                raise MissingError(f"{self.earlier.version} has no {name}. Give it a restated previous value.")
            return stated
        return self._converted(node.evaluate(self.earlier), node.type.unit, unit, f"The previous {name}")

    def index_values(self, read: IndexRead) -> list[Decimal]:
        series, unit = self.library.get(read.series), read.type.unit
        if series is None:
            raise PricingError(f"There is no series {read.series}.{did_you_mean(read.series, self.library)}")
        # A plain number may be a ratio of two means, in whatever unit.
        own = parse_unit(series.unit) if series.unit and unit.dimensions else unit
        return [
            self._converted(value, own, unit, f"The series {series.name}")
            for value in series.read(read.window, self.day)
        ]

    def _converted(self, value: Decimal, source: Unit, target: Unit, what: str) -> Decimal:
        try:
            return convert(value, source, target)
        except DefinitionError as error:
            raise PricingError(f"{what} cannot be used: {error}") from None


@dataclass(frozen=True)
class Indexed:
    spec: VersionSpec
    working: list[Step]


def index_version(draft: Version, earlier: Version, library: Library) -> Indexed:
    """Raises `AbsentValuesError` with every value that is lacking, or another `PricingError`."""
    with localcontext(ARITHMETIC):
        scope = IndexScope.of(draft, restated(earlier, draft), library)
        values = _evaluate_all(draft.indexed, scope)
        spec = with_parameters(draft.spec, {name: {"value": value} for name, value in values.items()})
        result = Scope.without_customer(compile_version(draft.tariff, draft.currency, spec))
        steps = (_step(item, scope, result) for item in spec.parameters if item.next or item.formula)
        return Indexed(spec, [step for step in steps if step])


def replace_index(
    draft: Version, earlier: Version, library: Library, old: str, new: str, base: tuple[str, Decimal] | None = None
) -> VersionSpec:
    """Moves the draft from one series to another, and restates the earlier version on it so that no price jumps.

    `base` names the parameter that holds the index's base value, with its value in the new series.
    """
    quoted = re.compile(rf"""(?<=["“']){re.escape(old)}(?=["”'])""")
    readers = {
        item.name: {"next": quoted.sub(new, item.next)} for item in draft.spec.parameters if quoted.search(item.next)
    }
    if not readers:
        raise PricingError(f"No indexation of {draft} reads the series {old}.")
    spec = with_parameters(
        draft.spec, {**readers, **({base[0]: {"value": base[1], "previous": base[1]}} if base else {})}
    )
    moved = compile_version(draft.tariff, draft.currency, spec)
    needed = {name: moved.indexed[name] for name in readers if name in _compared(moved)}
    with localcontext(ARITHMETIC):
        then = IndexScope.of(moved, Scope.without_customer(earlier), library, earlier.spec.start_date)
        return with_parameters(spec, {name: {"previous": value} for name, value in _evaluate_all(needed, then).items()})


def _compared(version: Version) -> set[str]:
    """The parameters whose previous value bears on a price."""
    roots = [version.parameters[name] for node in version.indexed.values() for name in node.read("before")]
    roots += [charge.agreed_index for charge in version.charges.values() if charge.agreed_index]
    return {node.name for root in roots for node in root.walk() if isinstance(node, Named)}


def _evaluate_all(nodes: Mapping[str, Node], scope: IndexScope) -> dict[str, Decimal]:
    try:
        return {name: node.evaluate(scope) for name, node in nodes.items()}
    except AbsentValuesError:
        absences: list[Absence] = []
        for read in {read for node in nodes.values() for read in _reads(node, scope)}:
            try:
                read.evaluate(scope)
            except AbsentValuesError as error:
                absences += error.absences
        raise AbsentValuesError(absences) from None


def _reads(node: Node, scope: IndexScope) -> Iterator[IndexRead]:
    """The series that a parameter's own formula reads, in the branches that apply."""
    for child in node.children:
        if isinstance(child, IndexRead):
            yield child
        elif isinstance(child, Conditional) and not child.test.read("index"):
            yield from _reads(Node(child.type, [child.chosen(scope)]), scope)
        elif not (isinstance(child, Named) and child.name in scope.version.parameters and not _is_read(child)):
            yield from _reads(child, scope)


def _is_read(node: Named) -> bool:
    return not isinstance(node, Before) and isinstance(node.inner, IndexRead)


def _step(item: ParameterSpec, scope: IndexScope, result: Scope) -> Step | None:
    new = result.fixed_value(result.version.parameters[item.name])
    old = Scope.without_customer(scope.earlier.version).fixed_value(scope.earlier.version.parameters.get(item.name))
    if new is None or (item.formula and new == old):
        return None
    shown = figure(new, item.unit)
    if item.next:
        node = scope.version.indexed[item.name]
        working = [
            *(_read_message(read, scope) for read in _reads(node, scope)),
            *derivation(node, scope, "working", shown),
        ]
    else:
        working = list(derivation(result.version.parameters[item.name], result, "working", shown))
    on_new_basis = scope.earlier.fixed_value(scope.earlier.version.parameters.get(item.name))
    return {
        "name": item.name,
        "label": item.label,
        "old": None if old is None else figure(old, item.unit),
        "restated": None if on_new_basis is None or on_new_basis == old else figure(on_new_basis, item.unit),
        "new": shown,
        "messages": working,
    }


def _read_message(read: IndexRead, scope: IndexScope) -> Message:
    values = scope.index_values(read)
    listed = {"figures": [figure(value) for value in (values[:1] if len(set(values)) == 1 else values)]}
    if read.window is None:
        return message("index_value", series=read.series, day=messages.day(scope.day), values=listed)
    return message("index_mean", series=read.series, period=messages.days(read.window.before(scope.day)), values=listed)
