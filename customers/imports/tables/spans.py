"""Months, quarters and years, as statistics offices and bookkeepers write them."""

import re
from dataclasses import dataclass
from datetime import date

from . import limits
from .dates import month_numbers
from .errors import CellError

# Besides ISO 8601 and Eurostat: 2022MM01, 2022KW01 and 2022JJ00 are Dutch, and 2022K1 is Nordic.
_FORMS = {
    "month": (1, re.compile(r"(\d{4})(?:[-/]|[- ]?mm?)(\d\d?)", re.ASCII)),
    "quarter": (3, re.compile(r"(\d{4})[- ]?(?:q|kw?)(\d\d?)", re.ASCII)),
    "year": (12, re.compile(r"(\d{4})(?:jj00)?()", re.ASCII)),
}
_YEAR_LAST = re.compile(r"(?:(\d\d?)[-/]|(\d\d)\.|([^\W\d]+)\.?[-/ ])(\d{4})")


@dataclass(frozen=True, slots=True)
class Span:
    start: date
    interval: str
    text: str


def to_span(text: str) -> Span | None:
    """None if the text has the form of none."""
    usual = text.casefold()
    if (turned := _YEAR_LAST.fullmatch(usual)) and (month := turned[1] or turned[2] or month_numbers().get(turned[3])):
        usual = f"{turned[4]}-{month}"
    for interval, (months, form) in _FORMS.items():
        if found := form.fullmatch(usual):
            year, position = int(found[1]), int(found[2] or 1)
            if year not in limits.YEARS:
                raise CellError(f"is not in the years {limits.YEARS[0]} to {limits.YEARS[-1]}")
            if not 1 <= position <= 12 // months:
                raise CellError(f"is not a {interval} in the calendar")
            return Span(date(year, (position - 1) * months + 1, 1), interval, text)
    return None
