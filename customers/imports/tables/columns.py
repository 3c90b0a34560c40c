from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import Enum, auto

Value = str | Decimal | bool | date


class Kind(Enum):
    """What a column's cells become.

    A MOMENT is a date if the cell has no time, a naive datetime if it has no zone, and otherwise an aware datetime.
    A MOMENT_OR_SPAN may also be the Span of a whole month, quarter or year.
    """

    TEXT = auto()
    NUMBER = auto()
    FLAG = auto()
    DATE = auto()
    MOMENT = auto()
    MOMENT_OR_SPAN = auto()


@dataclass(frozen=True)
class Column:
    """A column that an importer understands. A required one must be in the header and filled in every row."""

    name: str
    kind: Kind
    required: bool = False
