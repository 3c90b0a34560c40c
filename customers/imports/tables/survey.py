"""The first pass over a file, which learns how it is written before any value is trusted."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from .columns import Kind
from .grid import Grid, Line, is_blank, tidy
from .header import Header
from .notation import DateEvidence, DecimalEvidence, Notation
from .options import ReadOptions

_DATED = (Kind.DATE, Kind.MOMENT, Kind.MOMENT_OR_SPAN)


@dataclass(frozen=True)
class Survey:
    row_count: int
    notation: Notation
    usual_width: int
    omits_empty_ends: bool


def data_lines(grid: Grid, header: Header) -> Iterator[Line]:
    """The rows below the header, without empty ones and repeated headers."""
    # A digit at the start of a number or date shows at a glance that a row is neither.
    probe = min(header.positions, key=lambda column: (column.kind in (Kind.TEXT, Kind.FLAG), not column.required))
    index = header.positions[probe]
    for number, cells in grid:
        if number <= header.number:
            continue
        is_plainly_data = index < len(cells) and str(cells[index]).lstrip()[:1].isdecimal()
        if is_plainly_data or not (all(map(is_blank, cells)) or header.is_repeated_in(number, cells)):
            yield number, cells


def take_survey(grid: Grid, header: Header, options: ReadOptions) -> Survey:
    decimals, dates = DecimalEvidence(comma_separated=grid.delimiter == ","), DateEvidence()
    witnesses = {Kind.NUMBER: decimals.see, **dict.fromkeys(_DATED, dates.see)}
    watched = [
        (index, column.name, witnesses[column.kind])
        for column, index in header.positions.items()
        if column.kind in witnesses
    ]
    widths: Counter[int] = Counter()
    writes_empty_ends = False
    for number, cells in data_lines(grid, header):
        width = len(cells)
        widths[width] += 1
        writes_empty_ends |= cells[-1] == ""
        for index, name, see in watched:
            if index < width:
                see(number, name, tidy(cells[index]))

    full_width = header.width
    short = sum(count for width, count in widths.items() if width < full_width)
    return Survey(
        row_count=widths.total(),
        notation=Notation(
            options.decimal or decimals.verdict(), options.date_order or dates.verdict(), dates.has_time_cells
        ),
        usual_width=min(widths, key=lambda width: (-widths[width], width), default=0),
        omits_empty_ends=not writes_empty_ends and short >= max(widths.total() / 2, 2),
    )
