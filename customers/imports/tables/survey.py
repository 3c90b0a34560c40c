"""The first pass over a file, which learns how it is written before any value is trusted."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import dropwhile, islice
from operator import itemgetter

from .columns import Kind
from .grid import Cells, Grid, is_blank, tidied
from .header import Header
from .notation import DateEvidence, DecimalEvidence, Notation
from .options import ReadOptions

BATCH = 2000
"""Rows are read so many at a time and column by column, which is several times as fast as cell by cell."""
_DATED = (Kind.DATE, Kind.MOMENT, Kind.MOMENT_OR_SPAN)


@dataclass(frozen=True)
class Survey:
    row_count: int
    notation: Notation
    usual_width: int
    omits_empty_ends: bool


def data_batches(grid: Grid, header: Header) -> Iterator[tuple[Sequence[int], Sequence[Cells]]]:
    """The numbers and cells of the rows below the header, without empty ones and repeated headers."""
    # A digit at the start of a number or date shows at a glance that a row is neither.
    probe = min(header.positions, key=lambda column: (column.kind in (Kind.TEXT, Kind.FLAG), not column.required))
    index = header.positions[probe]
    lines = (
        line
        for line in dropwhile(lambda line: line[0] <= header.number, grid)
        if (index < len(cells := line[1]) and str(cells[index]).lstrip()[:1].isdecimal())
        or not (all(map(is_blank, cells)) or header.is_repeated_in(*line))
    )
    while batch := list(islice(lines, BATCH)):
        numbers, rows = zip(*batch, strict=True)
        yield numbers, rows


def take_survey(grid: Grid, header: Header, options: ReadOptions) -> Survey:
    decimals, dates = DecimalEvidence(comma_separated=grid.delimiter == ","), DateEvidence()
    witnesses = {Kind.NUMBER: decimals.see, **dict.fromkeys(_DATED, dates.see)}
    widths: Counter[int] = Counter()
    writes_empty_ends = False
    for numbers, rows in data_batches(grid, header):
        widths.update(map(len, rows))
        writes_empty_ends |= "" in map(itemgetter(-1), rows)
        for column, index in header.positions.items():
            if see := witnesses.get(column.kind):
                see(numbers, column.name, tidied([cells[index] if index < len(cells) else "" for cells in rows]))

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
