"""Bands, curves, seasons and choices."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from typing import TYPE_CHECKING

from tariffs.engine.errors import DefinitionError, PricingError
from tariffs.engine.formulas.nodes import Branching, Node, Type
from tariffs.engine.formulas.types import in_unit, of_kind
from tariffs.engine.numbers import ZERO, plain, settled, trimmed
from tariffs.engine.sheet import RowSpec, TableSpec, in_language
from tariffs.engine.units import Unit

if TYPE_CHECKING:
    from tariffs.engine.scope import Scope

UNKNOWN = "unknown"
"""What a row holds when the sheet gives no price for it."""

_MONTHS = [str(month) for month in range(1, 13)]


@dataclass(frozen=True)
class Row:
    spec: RowSpec
    value: Node | None


@dataclass(frozen=True)
class Table:
    spec: TableSpec
    key_unit: Unit
    unit: Unit
    rows: tuple[Row, ...]

    @property
    def has_bands(self) -> bool:
        return self.spec.kind in ("bands", "bands_inclusive")

    @property
    def cells(self) -> list[Node]:
        return [row.value for row in self.rows if row.value]

    def checked_key(self, key: Node) -> Node:
        if self.spec.kind != "choices":
            return in_unit(key, self.key_unit)
        listed = {choice for row in self.rows for choice in row.spec.keys}
        if absent := [choice for choice in of_kind(key, "choice").type.choices if choice not in listed]:
            raise DefinitionError(f"The table {self.spec.name} has no row for {', '.join(absent)}.")
        return key

    def row_for(self, key: Decimal | str) -> Row | None:
        if isinstance(key, str) or not self.has_bands:
            text = _key_text(key)
            return next((row for row in self.rows if text in row.spec.keys), None)
        key = settled(key)
        lowest = self.rows[0].spec.lower
        if lowest is not None and key < lowest:
            return None
        inclusive = self.spec.kind == "bands_inclusive"
        for row in self.rows:
            if row.spec.upper is None or key < row.spec.upper or (inclusive and key == row.spec.upper):
                return row
        return None

    def cell(self, row: Row | None, key: Decimal | str, scope: Scope) -> Node:
        if row and row.value:
            return row.value
        band = f", {self._band(row.spec)}" if row and self.has_bands else ""
        asked = f"{_key_text(key)} {self.key_unit}".strip()
        table = f"{in_language(self.spec.label)}{band}"
        raise PricingError(f"{scope.version} has no price for {asked} ({table}). Add one in a new version.")

    def blocks(self, start: Decimal, end: Decimal) -> Iterator[tuple[Row | None, Decimal]]:
        """The rows that a total passes as it grows from `start` to `end`, with the part that falls in each."""
        start, end = settled(start), settled(end)
        for row in self.rows:
            upper = end if row.spec.upper is None else min(end, row.spec.upper)
            if upper > start:
                yield row, upper - start
                start = upper
        if start < end:
            yield None, end - start

    def _band(self, row: RowSpec) -> str:
        lower = plain(row.lower or ZERO)
        return (
            f"from {lower} {self.key_unit}" if row.upper is None else f"{lower} to {plain(row.upper)} {self.key_unit}"
        )


def _key_text(key: Decimal | str) -> str:
    return key if isinstance(key, str) else plain(trimmed(key, 6))


class Lookup(Branching):
    def __init__(self, table: Table, key: Node) -> None:
        super().__init__(Type(unit=table.unit), [key, *table.cells])
        self.table, self.key = table, key

    def chosen(self, scope: Scope) -> Node:
        key = self.key.evaluate(scope)
        return self.table.cell(self.table.row_for(key), key, scope)


class Interpolation(Node):
    """A straight line between a curve's points, and level beyond its ends."""

    def __init__(self, table: Table, key: Node) -> None:
        super().__init__(Type(unit=table.unit), [key, *table.cells])
        self.table, self.key = table, key

    def evaluate(self, scope: Scope) -> Decimal:
        key: Decimal = self.key.evaluate(scope)
        points = [(row.spec.lower or ZERO, row) for row in self.table.rows]
        x0, first = next((point for point in reversed(points) if point[0] <= key), points[0])
        x1, second = next((point for point in points if point[0] >= key), points[-1])
        y0: Decimal = self.table.cell(first, key, scope).evaluate(scope)
        y1: Decimal = self.table.cell(second, key, scope).evaluate(scope)
        return y0 if x0 == x1 else y0 + (y1 - y0) * (key - x0) / (x1 - x0)


def row_faults(spec: TableSpec) -> Iterator[tuple[int, str, str]]:
    """What is wrong with a table's shape: the row's number from 1 (0 for the whole table), its field, and the fault."""
    if not spec.rows:
        yield 0, "kind", "A table needs at least one row."
    elif spec.kind in ("seasons", "choices"):
        yield from _list_faults(spec)
    else:
        yield from (
            (n, "keys", "Only seasons and choices have this.") for n, row in enumerate(spec.rows, 1) if row.keys
        )
        yield from _curve_faults(spec.rows) if spec.kind == "curve" else _band_faults(spec.rows)


def _band_faults(rows: Sequence[RowSpec]) -> Iterator[tuple[int, str, str]]:
    for number, row in enumerate(rows, 1):
        if row.lower is not None and row.upper is not None and row.upper <= row.lower:
            yield number, "upper", f"The band ends at {plain(row.upper)}, but starts at {plain(row.lower)}."
    for number, (earlier, row) in enumerate(pairwise(rows), 2):
        if earlier.upper is None:
            yield number - 1, "upper", "Only the last band can be without an end."
        elif row.lower is None:
            yield number, "lower", "Only the first band can be without a start."
        elif row.lower < earlier.upper:
            yield number, "lower", f"This band overlaps the one before, which ends at {plain(earlier.upper)}."
        elif row.lower > earlier.upper:
            gap = f"There is a gap from {plain(earlier.upper)} to {plain(row.lower)}."
            yield number, "lower", f"{gap} Close it, or add a band with the value {UNKNOWN}."


def _curve_faults(rows: Sequence[RowSpec]) -> Iterator[tuple[int, str, str]]:
    reached = None
    for number, row in enumerate(rows, 1):
        if row.lower is None or row.upper is not None:
            yield number, "lower", "A point of a curve has a “from” and no “to”."
        elif reached is not None and row.lower <= reached:
            yield number, "lower", f"The points must rise: this one needs to be above {plain(reached)}."
        reached = row.lower


def _list_faults(spec: TableSpec) -> Iterator[tuple[int, str, str]]:
    seen: set[str] = set()
    for number, row in enumerate(spec.rows, 1):
        if row.lower is not None or row.upper is not None:
            yield number, "lower", "Only bands and curves have this."
        if not row.keys:
            yield number, "keys", "Say what this row is for."
        for key in row.keys:
            if key in seen:
                yield number, "keys", f"{key} is listed twice."
            elif spec.kind == "seasons" and key not in _MONTHS:
                yield number, "keys", f"“{key}” is not a month from 1 to 12."
            seen.add(key)
    if spec.kind == "seasons" and (absent := [month for month in _MONTHS if month not in seen]):
        yield 0, "kind", f"No season has month {', '.join(absent)}."
