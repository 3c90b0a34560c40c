"""A stretch is the makings of one line: neighbouring pieces of a charge with the same price and VAT rate."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal

from tariffs.engine.case import AgreedPrice
from tariffs.engine.charges import Charge, Rate, register_of
from tariffs.engine.errors import DefinitionError, PricingError
from tariffs.engine.formulas.nodes import Node
from tariffs.engine.numbers import ZERO, settled
from tariffs.engine.periods import Period
from tariffs.engine.scope import Scope
from tariffs.engine.sheet import TIME_UNITS, Billed, RowSpec
from tariffs.engine.units import convert


@dataclass(slots=True)
class Piece:
    """So many units at one price, in the units in which the price is printed."""

    scope: Scope
    charge: Charge
    rate: Rate
    agreed: AgreedPrice | None
    source: Node
    """Where the price came from."""
    price: Decimal
    quantity: Decimal
    block: RowSpec | None = None
    included_vat: Decimal | None = field(init=False)
    """An agreed price is always net."""
    net_price: Decimal = field(init=False)
    terms: tuple[object, ...] = field(init=False)
    """What the pieces of one line have in common."""

    def __post_init__(self) -> None:
        spec, rate = self.charge.spec, self.rate
        self.included_vat = None if self.agreed else spec.includes_vat
        self.net_price = net = self.price / (1 + self.included_vat / 100) if self.included_vat else self.price
        self.terms = net, rate.unit, rate.zones, self.agreed, spec.billed, spec.label, spec.vat_class, spec.account


@dataclass(slots=True)
class Stretch:
    period: Period
    vat_percent: Decimal
    first: Piece
    pieces: list[Piece] = field(init=False)
    billed: Billed = field(init=False)
    quantity: Decimal = field(init=False)
    unit_price: Decimal = field(init=False)
    """In the currency itself, per unit of quantity and of the time by which the charge is billed."""

    def __post_init__(self) -> None:
        first = self.first
        self.pieces, self.billed, self.quantity = [first], first.charge.spec.billed, first.quantity
        self.unit_price = convert(first.net_price, first.rate.unit.whole, first.rate.unit.billed)

    def add(self, piece: Piece, period: Period) -> None:
        self.period = self.period.extended_to(period.end)
        self.pieces.append(piece)
        if self.billed not in TIME_UNITS:
            self.quantity += piece.quantity

    def takes(self, piece: Piece, period: Period, vat_percent: Decimal) -> bool:
        last = self.pieces[-1]
        if vat_percent != self.vat_percent or last.terms != piece.terms:
            return False
        if self.billed in TIME_UNITS:
            return period.start == self.period.end and (piece.quantity, piece.block) == (last.quantity, last.block)
        if piece.rate.zones and period.start.year != self.period.start.year:
            return False
        if piece.rate.table and not piece.rate.zones:
            return period.start == self.period.end and piece.block == last.block
        return period.start == self.period.end or piece.scope is last.scope


def add_piece(stretches: list[Stretch], piece: Piece, period: Period, vat_percent: Decimal) -> None:
    for stretch in stretches[-1:] if piece.rate.zones else reversed(stretches):
        if stretch.takes(piece, period, vat_percent):
            stretch.add(piece, period)
            return
    stretches.append(Stretch(period, vat_percent, piece))


def pieces_of(charge: Charge, scope: Scope) -> Iterator[Piece]:
    rate, agreed = rate_of(charge, scope)
    counted, unit = charge.quantity.evaluate(scope), charge.quantity.type.unit
    if rate.price:
        quantity = settled(convert(counted, unit, rate.unit.quantity))
        yield Piece(scope, charge, rate, agreed, rate.price, rate.price.evaluate(scope), quantity)
    elif table := rate.table:
        if counted < 0:
            raise PricingError(
                f"In {scope.version}, the quantity of {charge.spec.name} is negative, so it has no block."
            )
        earlier = scope.used_earlier(register_of(charge.quantity)) if rate.zones else ZERO
        start, end = (convert(total, unit, table.key_unit) for total in (earlier, earlier + counted))
        parts = list(table.blocks(start, end))
        if not parts:  # no use, so any known price will do, and a line that goes on is not broken
            row = next((row for row, _ in table.blocks(start, start + 1) if row and row.value), None)
            parts = [(row, ZERO)] if row else []
        for row, part in parts:
            cell = table.cell(row, end, scope)
            quantity = settled(convert(part, table.key_unit, rate.unit.quantity))
            yield Piece(scope, charge, rate, None, cell, cell.evaluate(scope), quantity, row.spec if row else None)


def rate_of(charge: Charge, scope: Scope) -> tuple[Rate, AgreedPrice | None]:
    prices = scope.case.agreed_prices.get(charge.spec.name)
    if not (prices and (agreed := prices.at(scope.day))):
        return charge.rate(scope), None
    try:
        return charge.agreed_rate(agreed.price, agreed.unit, scope.case.currency.code), agreed
    except DefinitionError as error:
        raise PricingError(f"The agreed price for {charge.spec.name} cannot be used. {error}") from None
