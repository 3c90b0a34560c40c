from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from functools import partial
from typing import Any

from . import limits
from .columns import Column, Kind, Value
from .dates import to_date, to_moment
from .errors import CellError, quoted
from .grid import Cells, is_blank, tidy
from .header import Header
from .notation import Notation
from .numbers import to_number
from .spans import Span, to_span
from .survey import Survey
from .words import to_flag, to_text


@dataclass(frozen=True, slots=True)
class Row:
    """`values` has every declared column: None where it is absent, empty or bad, and otherwise its kind's type."""

    number: int
    values: dict[str, Any]
    problems: list[str]


class RowReader:
    def __init__(self, columns: Sequence[Column], header: Header, survey: Survey, delimiter: str | None) -> None:
        converters = _converters(survey.notation)
        self._fields = [(column, index, converters[column.kind]) for column, index in header.positions.items()]
        self._empty = dict.fromkeys(column.name for column in columns)
        self._width = header.width
        self._usual_width = max(survey.usual_width, len(header.cells))
        self._omits_empty_ends = survey.omits_empty_ends
        self._delimiter = delimiter

    def read(self, number: int, cells: Cells) -> Row:
        values = self._empty.copy()
        if len(cells) != self._width:
            if problem := self._misalignment(cells):
                return Row(number, values, [problem])
            cells = [*cells, *[""] * (self._width - len(cells))]
        problems = []
        for column, index, convert in self._fields:
            cell = tidy(cells[index])
            try:
                if isinstance(cell, str):
                    if not cell:
                        if column.required:
                            problems.append(f"{column.name} is empty.")
                        continue
                    if len(cell) > limits.MAX_CELL_LENGTH:
                        raise CellError(f"is longer than {limits.MAX_CELL_LENGTH:,} characters")
                values[column.name] = convert(cell)
            except CellError as error:
                problems.append(f"{column.name} {quoted(cell)} {error}.")
        return Row(number, values, problems)

    def _misalignment(self, cells: Cells) -> str | None:
        if len(cells) < self._width:
            if self._omits_empty_ends:
                return None
            return (
                f"The row ends at {quoted(cells[-1])}, after {len(cells)} of the header's {self._width} cells. "
                "It is cut off, or a cell is left out."
            )
        for cell in cells[self._width :]:
            if not is_blank(cell):
                advice = f" A value with {self._delimiter!r} in it needs quotation marks." if self._delimiter else ""
                return f"The row has {quoted(cell)} beyond the header's {self._width} columns.{advice}"
        # Where the last column is empty, an unquoted decimal comma pushes nothing out but that empty cell.
        if self._delimiter == "," and len(cells) > self._usual_width:
            for column, index, _ in self._fields:
                whole, fraction = str(cells[index]), str(cells[index + 1])
                if column.kind is Kind.NUMBER and whole.lstrip("-")[:1].isdecimal() and fraction[:1].isdecimal():
                    value = quoted(f"{whole},{fraction}")
                    return f"The row has a cell too many. If {column.name} is {value}, it needs quotation marks."
        return None


def _converters(notation: Notation) -> dict[Kind, Callable[[Value], Value | Span]]:
    def to_timed_moment(cell: Value) -> date:
        # A workbook stores midnight and a bare date alike; among cells with times it is midnight.
        is_midnight = isinstance(cell, date) and not isinstance(cell, datetime)
        moment = to_moment(notation.date_order, cell)
        return datetime.combine(moment, time.min) if is_midnight else moment

    read_moment = to_timed_moment if notation.has_time_cells else partial(to_moment, notation.date_order)
    return {
        Kind.TEXT: to_text,
        Kind.NUMBER: partial(to_number, notation.decimal),
        Kind.FLAG: to_flag,
        Kind.DATE: partial(to_date, notation.date_order),
        Kind.MOMENT: read_moment,
        Kind.MOMENT_OR_SPAN: lambda cell: to_span(str(cell)) or read_moment(cell),
    }
