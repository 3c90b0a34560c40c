"""A version's figures, as far as they can be told without a customer."""

from dataclasses import dataclass
from decimal import Decimal, localcontext

from tariffs.engine.errors import PricingError
from tariffs.engine.formulas.nodes import Node
from tariffs.engine.messages import figure
from tariffs.engine.numbers import ARITHMETIC
from tariffs.engine.scope import Scope
from tariffs.engine.sheet import ParameterSpec
from tariffs.engine.versions import Version


@dataclass(frozen=True)
class ParameterValue:
    spec: ParameterSpec
    value: Decimal | None


def fixed_value(node: Node | None, version: Version) -> Decimal | None:
    """None for what depends on the customer or the day, or is no number."""
    if node is None or node.reads or node.type.kind != "number":
        return None
    try:
        with localcontext(ARITHMETIC):
            return Decimal(figure(node.evaluate(Scope.without_customer(version)))["number"])
    except (PricingError, ArithmeticError):
        return None


def parameter_values(version: Version) -> list[ParameterValue]:
    return [
        ParameterValue(spec, fixed_value(version.parameters[spec.name], version)) for spec in version.spec.parameters
    ]
