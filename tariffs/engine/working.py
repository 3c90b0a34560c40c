"""Shows how a formula came to its value: which band or branch applied, and the arithmetic with figures filled in."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any
from weakref import WeakKeyDictionary

from tariffs.engine import messages
from tariffs.engine.formulas.nodes import (
    Arithmetic,
    Before,
    Branching,
    Call,
    Constant,
    Converted,
    Given,
    Named,
    Negative,
    Node,
)
from tariffs.engine.messages import Message, figure, message, words
from tariffs.engine.numbers import ONE, plain, trimmed
from tariffs.engine.scope import Scope
from tariffs.engine.tables import Interpolation, Lookup
from tariffs.engine.units import Unit, convert, parse_unit
from tariffs.engine.usage import REGISTERS
from tariffs.engine.values import as_text

_BINDING = {"+": 1, "−": 1, "×": 2, "÷": 2, "^": 3}
_constant_workings: WeakKeyDictionary[Node, dict[str, list[Any]]] = WeakKeyDictionary()


def is_plain(node: Node) -> bool:
    """It is printed or given as it is, so there is nothing to derive."""
    while isinstance(node, Named):
        node = node.inner
    return isinstance(node, (Constant, Given))


def derivation(node: Node, scope: Scope, key: str, result: dict[str, str], chosen: bool = False) -> Iterator[Message]:
    """Nothing for a plain printed value. `chosen` says that the node won over others, which is worth a mention."""
    match node:
        case Negative(inner=Arithmetic() | Call()):
            yield message(key, working=_working(node, scope), result=result)
        case Negative():
            unsigned = {**result, "number": plain(0 - Decimal(result["number"]))}
            yield from derivation(node.inner, scope, key, unsigned, chosen)
        case Converted():
            yield from derivation(node.inner, scope, key, result, chosen)
        case Named() if node.label and chosen and key != "quantity":
            yield message("applies", label={"phrase": node.label})
            yield from derivation(node.inner, scope, key, result)
        case Named():
            yield from derivation(node.inner, scope, key, result)
        case Lookup():
            yield from _row(node, scope)
            yield from derivation(node.chosen(scope), scope, key, result)
        case Interpolation():
            yield message("curve", table=words(node.table.spec.label), value=term(node.key, scope))
        case Branching():
            branch = node.chosen(scope)
            yield from derivation(branch, scope, key, result, chosen=branch is not node.children[-1])
        case Call(name="round"):
            yield from derivation(node.children[0], scope, key, result)
        case Arithmetic() | Call():
            yield message(key, working=_working(node, scope), result=result)


def _working(node: Node, scope: Scope) -> dict[str, list[Any]]:
    """That of a formula that reads nothing is the same for everyone."""
    if node.reads or scope.restates:
        return {"working": list(_tokens(node, scope))}
    if node not in _constant_workings:
        _constant_workings[node] = {"working": list(_tokens(node, scope))}
    return _constant_workings[node]


def _row(lookup: Lookup, scope: Scope) -> Iterator[Message]:
    table = lookup.table
    row = table.row_for(lookup.key.evaluate(scope))
    if row is None or not lookup.key.reads:
        return
    if row.spec.label:
        yield message("row", table=words(table.spec.label), row=words(row.spec.label))
    elif table.has_bands:
        limits = {"lower": row.spec.lower or None, "upper": row.spec.upper}
        figures = {side: figure(limit, table.key_unit) for side, limit in limits.items() if limit is not None}
        if figures:
            yield message("_".join(["band", *figures]), value=term(lookup.key, scope), **figures)


def shown(node: Node, scope: Scope, energy_unit: Unit | None = None) -> Any:
    """A node's value as a message holds it."""
    value, unit = node.evaluate(scope), node.type.unit
    if isinstance(value, date):
        return messages.day(value)
    if not isinstance(value, Decimal):
        return as_text(value)
    if unit == REGISTERS["energy"] and not node.type.stated:
        own = energy_unit or parse_unit(scope.case.usage.meter_unit(scope.period))
        return figure(trimmed(convert(value, unit, own), 4), own)
    return figure(trimmed(value, 4) if node.read("use") or node.read("history") else value, unit)


def term(node: Node, scope: Scope, energy_unit: Unit | None = None) -> Any:
    """A value with the label of the name that it has."""
    while isinstance(node, Converted):
        node = node.inner
    if not isinstance(node, Named):
        return shown(node, scope)
    about = words(node.label) if node.label else {"builtin": node.name}
    return {"term": shown(node, scope, energy_unit), **about, **({"before": True} if isinstance(node, Before) else {})}


def _energy_unit(product: Arithmetic) -> Unit | None:
    """Use that is multiplied by so much per MWh is shown in MWh, whatever the meter counts."""
    named = (symbol for side in product.children for symbol, _ in side.type.unit.part("energy").powers)
    return next((parse_unit(symbol) for symbol in named if symbol != str(REGISTERS["energy"])), None)


def _tokens(node: Node, scope: Scope, binding: int = 0, energy_unit: Unit | None = None) -> Iterator[Any]:
    match node:
        case Converted(inner=Constant()) if node.inner.type.bare:
            yield figure(node.inner.evaluate(scope), node.source)
        case Converted():
            yield from _tokens(node.inner, scope, binding, energy_unit)
        case Negative():
            yield "−"
            yield from _tokens(node.inner, scope, 3)
        case Arithmetic(sign="×", left=Constant(), right=Constant(value=value)) if value is ONE:
            yield shown(node, scope)  # 600 * unit("h")
        case Arithmetic():
            own, energy_unit = _BINDING[node.sign], _energy_unit(node) or energy_unit
            left, right = _tokens(node.left, scope, own, energy_unit), _tokens(node.right, scope, own + 1, energy_unit)
            inner = [*left, f" {node.sign} ", *right]
            yield from ["(", *inner, ")"] if own < binding else inner
        case Call(name="round"):
            yield shown(node, scope)
        case Call(name="sum"):
            terms = [token for child in node.children for token in (" + ", term(child, scope))][1:]
            yield from ["(", *terms, ")"] if binding > 1 else terms
        case Call():
            yield {"function": node.name}
            for position, child in enumerate(node.children):
                yield "; " if position else "("
                yield from _tokens(child, scope)
            yield ")"
        case Branching() if not isinstance(node, Lookup):
            yield from _tokens(node.chosen(scope), scope, binding)
        case Lookup() | Interpolation():
            yield {"term": shown(node, scope), **words(node.table.spec.label)}
        case _:
            yield term(node, scope, energy_unit)
