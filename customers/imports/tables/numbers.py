import re
from collections.abc import Sequence
from decimal import Decimal

from . import limits
from .columns import Value
from .errors import CellError
from .options import DecimalMark

MARK_NAMES: dict[DecimalMark, str] = {".": "point", ",": "comma"}

_WHOLE = f"-?[0-9]{{1,{limits.MAX_WHOLE_DIGITS}}}"
_PLAIN: dict[str | None, re.Pattern[str]] = {
    None: re.compile(_WHOLE),
    **{mark: re.compile(f"{_WHOLE}(?:[{mark}][0-9]{{1,{limits.MAX_DECIMALS}}})?") for mark in MARK_NAMES},
}
_SPELLINGS = {
    mark: re.compile(
        rf"""(?P<sign>[-+]?) (?=[{mark}]?\d)
        (?P<whole> \d* | [1-9]\d{{0,2}} (?P<gap>[{other}' ]) \d{{3}} (?:(?P=gap)\d{{3}})* )
        (?:[{mark}] (?P<fraction>\d*))? (?P<exponent>[eE][-+]?\d{{1,3}})?""",
        re.VERBOSE | re.ASCII,
    )
    for mark, other in ((".", ","), (",", "."))
}
_TYPOGRAPHY = str.maketrans("\u00a0\u202f\u2009’−–", "   '--")


def number_readings(text: str) -> dict[DecimalMark, Decimal]:
    """What the text is worth under each decimal mark that it can have."""
    text = text.translate(_TYPOGRAPHY)
    readings = {}
    for mark in MARK_NAMES:
        if found := _SPELLINGS[mark].fullmatch(text):
            whole = found["whole"].replace(found["gap"], "") if found["gap"] else found["whole"]
            readings[mark] = Decimal(f"{found['sign']}{whole}.{found['fraction'] or ''}{found['exponent'] or ''}")
    return readings


def plain_numbers(mark: DecimalMark | None, texts: Sequence[str]) -> list[Decimal | None] | None:
    """A whole column at once, unless a cell has more than digits and the decimal mark."""
    if not all(map(_PLAIN[mark].fullmatch, filter(None, texts))):
        return None
    return [Decimal(text.replace(",", ".")) if text else None for text in texts]


def to_number(mark: DecimalMark | None, cell: Value) -> Decimal:
    if isinstance(cell, Decimal):
        return _within_limits(cell)
    text = str(cell)
    if _PLAIN[mark].fullmatch(text):
        return Decimal(text.replace(",", "."))
    readings = number_readings(text)
    if not readings:
        raise CellError("is not a number")
    if mark and mark not in readings:
        raise CellError(f"is not a number with a decimal {MARK_NAMES[mark]}")
    return _within_limits(readings[mark or next(iter(readings))])


def _within_limits(number: Decimal) -> Decimal:
    if not number.is_finite() or number.adjusted() >= limits.MAX_WHOLE_DIGITS:
        raise CellError("is too large")
    text = f"{number:f}"
    if len(text.partition(".")[2]) > limits.MAX_DECIMALS:
        raise CellError(f"has more than {limits.MAX_DECIMALS} decimals")
    return Decimal(text)
