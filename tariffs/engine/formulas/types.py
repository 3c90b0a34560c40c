"""The rules by which units and kinds of value go together."""

from collections.abc import Sequence
from dataclasses import replace

from tariffs.engine.errors import DefinitionError, did_you_mean
from tariffs.engine.formulas.nodes import BARE, Constant, Converted, Kind, Node, Type
from tariffs.engine.units import PLAIN, Unit

KIND_WORDS = {"number": "a number", "flag": "a yes or no", "choice": "a choice", "date": "a date"}


def of_kind(node: Node, kind: Kind) -> Node:
    if node.type.kind != kind:
        raise DefinitionError(f"This needs {KIND_WORDS[kind]}, but has {KIND_WORDS[node.type.kind]}.")
    return node


def in_unit(node: Node, unit: Unit) -> Node:
    """The node converted. A bare number is taken to be in that unit already."""
    own = of_kind(node, "number").type
    if own.unit == unit and own.stated and not own.bare:
        return node
    if not (own.bare or own.unit.fits(unit)):
        hint = f' If it is meant in that unit, write (…) * unit("{unit}").' if own.unit == PLAIN else ""
        raise DefinitionError(f"The units do not match: this needs {unit.in_words}, but has {own.unit.in_words}.{hint}")
    return Converted(node, unit)


def as_declared(node: Node, unit: Unit) -> Node:
    """Like `in_unit`, for a whole formula beside its declared unit: there, 5 with the unit % is 5%."""
    if node.type.bare:
        node.type = Type(unit=unit)
    return in_unit(node, unit)


def alike(nodes: Sequence[Node], *, adding: bool = False) -> tuple[list[Node], Type]:
    """Nodes to be added, compared or chosen between, brought to one type. In a sum, 1 + 5% is 1.05."""
    kind = nodes[0].type.kind
    for node in nodes:
        of_kind(node, kind)
    if kind == "choice":
        return list(nodes), _choice_type(nodes)
    if kind != "number":
        return list(nodes), Type(kind)
    measured = [node.type for node in nodes if not node.type.bare]
    if not measured:
        return list(nodes), BARE
    common = next((own for own in measured if own.stated), measured[0])
    if any(node.type.bare and not _is_zero(node) for node in nodes):
        if any(own.stated and str(own.unit) == "%" for own in measured) and not adding:
            raise DefinitionError('Beside a percentage, a bare number is unclear. Write it as 5 * unit("%").')
        if not common.unit.dimensions:
            common = Type(unit=PLAIN)
        elif not common.stated or any(own.stated and own.unit.scale != common.unit.scale for own in measured):
            raise DefinitionError(
                'It is not clear in which unit the bare number is meant. Give it one, as in 600 * unit("h"), '
                "or make it a parameter."
            )
    return [in_unit(node, common.unit) for node in nodes], common


def _is_zero(node: Node) -> bool:
    return isinstance(node, Constant) and not node.value


def _choice_type(nodes: Sequence[Node]) -> Type:
    choices = tuple(choice for node in nodes for choice in node.type.choices)
    for node in nodes:
        if choices and isinstance(node, Constant) and node.value not in choices:
            hint = did_you_mean(str(node.value), choices)
            raise DefinitionError(f"“{node.value}” is not one of the choices {', '.join(choices)}.{hint}")
    return Type("choice", choices=choices)


def product_type(left: Type, right: Type, *, divide: bool) -> Type:
    if left.bare and right.bare:
        return BARE
    if right.unit == PLAIN:
        return replace(left, bare=False)
    if left.unit == PLAIN and not divide:
        return replace(right, bare=False)
    return Type(unit=left.unit / right.unit if divide else left.unit * right.unit, stated=False)
