from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from .errors import TableError, quoted

DecimalMark = Literal[".", ","]
DateOrder = Literal["dmy", "mdy"]

NOT_USED = "-"
"""In place of a header: the file does not have this column, whatever its headers look like."""


@dataclass(frozen=True)
class ReadOptions:
    """What the user says about a file. Whatever is left out is taken from the file itself."""

    columns: Mapping[str, str] = field(default_factory=dict)
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    encoding: str | None = None
    sheet: str | None = None


def parse_column_map(text: str) -> dict[str, str]:
    """Reads "meter=meter_id,energy=kwh" as our column names with the file's headers."""
    mapping: dict[str, str] = {}
    for pair in filter(str.strip, text.split(",")):
        ours, _, theirs = (part.strip() for part in pair.partition("="))
        if not (ours and theirs):
            raise TableError(f"--columns takes pairs of the form ours=theirs, not {quoted(pair)}.")
        if ours in mapping:
            raise TableError(f"--columns names {ours} twice.")
        mapping[ours] = theirs
    return mapping
