from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from .spans import Span


@dataclass(frozen=True)
class Layout:
    """How a file was understood, in words, for a person to check."""

    facts: list[tuple[str, str]]
    headers: list[str]
    columns: list[tuple[str, str]]
    """Our name and the file's header."""
    first_rows: list[tuple[int, list[str]]]


def as_read(value: object) -> str:
    """A spelling that leaves no doubt about the month or the decimals."""
    match value:
        case None:
            return ""
        case bool():
            return "yes" if value else "no"
        case Decimal():
            return f"{value:f}"
        case Span():
            return f"the {value.interval} from {value.start}"
        case datetime():
            return value.isoformat(" ", "seconds" if value.second else "minutes")
    return str(value)
