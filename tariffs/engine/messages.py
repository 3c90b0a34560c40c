"""An explanation is a list of messages: a key with values, as JSON, to be worded later in the reader's language."""

from datetime import date
from decimal import Decimal
from typing import Any

from tariffs.engine.numbers import plain, printable
from tariffs.engine.periods import Period
from tariffs.engine.sheet import Text
from tariffs.engine.units import Unit

Message = dict[str, Any]


def message(key: str, **values: Any) -> Message:
    return {"key": key, **values}


def figure(value: Decimal, unit: Unit | str = "") -> dict[str, str]:
    text = plain(value)
    return {"number": text if len(text) < 10 else plain(printable(value)), "unit": str(unit)}


def words(text: Text) -> dict[str, Text]:
    return {"words": text}


def day(value: date) -> dict[str, str]:
    return {"date": value.isoformat()}


def days(period: Period) -> dict[str, str]:
    return {"from": period.start.isoformat(), "to": period.last_day.isoformat()}
