"""A charge, compiled: when it applies, what it counts, and the rates that its price formula chooses from."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

from tariffs.engine.errors import DefinitionError
from tariffs.engine.formulas.compiler import Compiler, Namespace
from tariffs.engine.formulas.nodes import Constant, Named, Node, Type
from tariffs.engine.formulas.types import as_declared, of_kind
from tariffs.engine.sheet import TIME_UNITS, Billed, ChargeSpec
from tariffs.engine.tables import Table
from tariffs.engine.units import PLAIN, Unit, parse_unit
from tariffs.engine.usage import REGISTERS

if TYPE_CHECKING:
    from tariffs.engine.scope import Scope

PLACEHOLDER = re.compile(r"\{(\w+)\}")


@dataclass(frozen=True)
class PriceUnit:
    """A price's unit taken apart: EUR/kW/year is money, per unit of quantity, per time."""

    whole: Unit
    money: Unit
    quantity: Unit
    time: Unit
    billed: Unit
    """The same in the currency itself and per the time by which the charge is billed."""

    @classmethod
    @lru_cache(maxsize=1024)
    def of(cls, unit: Unit, quantity: Unit, billed: Billed, currency: str) -> PriceUnit:
        money = parse_unit(currency)
        per_time = parse_unit(TIME_UNITS.get(billed, ""))
        if billed is not Billed.ONE_OFF and not (unit * quantity * per_time).fits(money):
            raise DefinitionError(
                f"The units do not match: a price in {unit.in_words} does not fit this charge, "
                f"which needs one like {(money / quantity / per_time).in_words}. "
                "Change the price's unit, the quantity, or how the charge is billed."
            )
        time = PLAIN / unit.part("day", "month") if billed in TIME_UNITS else PLAIN
        if not unit.part("money").powers:  # a share of other amounts
            return cls(unit, unit * time, money, time, PLAIN / per_time)
        counted = unit.part("money") / unit / time
        return cls(unit, unit.part("money"), counted, time, money / counted / per_time)


@dataclass(frozen=True)
class Rate:
    """One price for every unit (`price`), or a price for each block of the quantity (`table`)."""

    unit: PriceUnit
    price: Node | None = None
    table: Table | None = None
    zones: bool = False
    """The blocks are filled by the calendar year's running total, not by this quantity alone."""
    source: str = ""


@dataclass(frozen=True)
class Choice:
    test: Node
    then: Rate | Choice
    otherwise: Rate | Choice


@dataclass(frozen=True)
class Charge:
    spec: ChargeSpec
    when: Node | None
    quantity: Node
    rates: Rate | Choice | None
    """None for a one-off charge at cost."""
    noted: dict[str, Node]
    """The values that the note names."""
    agreed_index: Node | None

    def rate(self, scope: Scope) -> Rate:
        option = self.rates
        while isinstance(option, Choice):
            option = option.then if option.test.evaluate(scope) else option.otherwise
        assert option is not None
        return option

    def agreed_rate(self, price: Decimal, unit: str, currency: str) -> Rate:
        parsed = parse_unit(unit, currency)
        taken_apart = PriceUnit.of(parsed, self.quantity.type.unit, self.spec.billed, currency)
        return Rate(taken_apart, Constant(price, Type(unit=parsed)))

    @cached_property
    def all_rates(self) -> list[Rate]:
        return [option for option in _options(self.rates) if isinstance(option, Rate)]

    @cached_property
    def price_nodes(self) -> list[Node]:
        nodes = [option.test for option in _options(self.rates) if isinstance(option, Choice)]
        for rate in self.all_rates:
            nodes += [rate.price] if rate.price else rate.table.cells if rate.table else []
        return nodes

    @cached_property
    def whole(self) -> Node:
        """A node that reads whatever the charge reads."""
        return Node(Type(), [self.quantity, *self.price_nodes, *self.noted.values(), *filter(None, [self.when])])


def register_of(quantity: Node) -> str:
    """The register that a quantity counts as it is, if it does."""
    return quantity.name if isinstance(quantity, Named) and quantity.name in REGISTERS else ""


def _options(option: Rate | Choice | None) -> Iterator[Rate | Choice]:
    if option is not None:
        yield option
    if isinstance(option, Choice):
        yield from _options(option.then)
        yield from _options(option.otherwise)


def compile_rates(spec: ChargeSpec, quantity: Node, declared: Unit | None, names: Namespace) -> Rate | Choice:
    """Each branch of the price formula keeps its own unit, so that a bill shows the price as the sheet prints it."""
    compiler = Compiler(spec.price, names)

    def taken_apart(unit: Unit) -> PriceUnit:
        return PriceUnit.of(unit, quantity.type.unit, spec.billed, names.currency)

    def option(tree: ast.expr) -> Rate | Choice:
        match tree:
            case ast.IfExp(test=test, body=body, orelse=orelse):
                return Choice(compiler.condition(test), option(body), option(orelse))
            case ast.Call(func=ast.Name(id="zones" | "blocks" as form), args=[ast.Name(id=name)], keywords=[]):
                table = names.table(name)
                _check_blocks(form, table, spec, quantity)
                return Rate(taken_apart(table.unit), table=table, zones=form == "zones")
        price = of_kind(compiler.compile(tree, declared), "number")
        if declared is not None:
            price = as_declared(price, declared)
        elif price.type.bare or not price.type.stated:
            raise DefinitionError("It is not clear in which unit this price is. Fill in the charge's unit.")
        return Rate(taken_apart(price.type.unit), price, source=compiler.text_of(tree))

    return option(compiler.tree)


def _check_blocks(form: str, table: Table, spec: ChargeSpec, quantity: Node) -> None:
    if not table.has_bands or table.rows[0].spec.lower:
        raise DefinitionError(f"{form} needs a table of bands that starts at 0.")
    if not table.key_unit.fits(quantity.type.unit):
        raise DefinitionError(
            f"The units do not match: the bands are in {table.key_unit.in_words}, "
            f"the quantity in {quantity.type.unit.in_words}."
        )
    if form == "zones" and not (spec.billed is Billed.USE and register_of(quantity)):
        raise DefinitionError("zones needs a charge billed by use whose quantity is simply energy or volume.")
    if form == "blocks" and spec.billed is Billed.USE:
        raise DefinitionError("For blocks of use, write zones(…), or bill the charge at the month's or the bill's end.")
