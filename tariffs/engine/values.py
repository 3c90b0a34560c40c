"""Facts are stored as text; these read them as the type that a tariff asks for."""

import re
from datetime import date
from decimal import Decimal

from tariffs.engine.numbers import plain

Value = Decimal | bool | str | date

EARLIEST_YEAR = 1900
LATEST_YEAR = 2199

_FLAGS = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}


def parse_flag(text: str) -> bool:
    try:
        return _FLAGS[text.strip().lower()]
    except KeyError:
        raise ValueError(f"“{text[:40]}” is neither yes nor no.") from None


def parse_date(text: str) -> date:
    try:
        if not re.fullmatch(r"\d{4}-\d\d-\d\d", text.strip()):
            raise ValueError
        day = date.fromisoformat(text.strip())
    except ValueError:
        raise ValueError(f"“{text[:40]}” is not a date. Write year-month-day, as in 2022-01-31.") from None
    return checked_day(day)


def checked_day(day: date) -> date:
    if not EARLIEST_YEAR <= day.year <= LATEST_YEAR:
        raise ValueError(f"{day} is not between the years {EARLIEST_YEAR} and {LATEST_YEAR}.")
    return day


def as_text(value: Value) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return plain(value) if isinstance(value, Decimal) else str(value)
