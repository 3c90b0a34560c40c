"""Decimal arithmetic as the whole product does it."""

import re
from decimal import ROUND_HALF_UP, Context, Decimal, DivisionByZero, InvalidOperation, Overflow
from functools import cache

ARITHMETIC = Context(prec=60, Emax=30, rounding=ROUND_HALF_UP, traps=[DivisionByZero, InvalidOperation, Overflow])
ZERO = Decimal(0)
ONE = Decimal(1)

_GUARD = Decimal("1e-25")
_quantize, _normalize = ARITHMETIC.quantize, ARITHMETIC.normalize
_PLAIN = re.compile(r"[+-]?(\d{1,15}(\.\d{0,20})?|\.\d{1,20})", re.ASCII)


def settled(value: Decimal) -> Decimal:
    """Without the dust of a division: 1 ÷ 3 × 1.5 is 0.5 again, not 0.4999…, which would round the other way."""
    return _quantize(value, _GUARD)


def rounded(value: Decimal, places: int) -> Decimal:
    result = _quantize(_quantize(value, _GUARD), _step(places))
    return result or abs(result)


def trimmed(value: Decimal, places: int) -> Decimal:
    """Rounded to at most `places` decimals, without trailing zeros."""
    result = _quantize(_quantize(value, _GUARD), _step(places))
    whole = _quantize(result, ONE)
    return (whole or ZERO) if whole == result else _normalize(result)


@cache
def _step(places: int) -> Decimal:
    return ONE.scaleb(-places)


def decimals(value: Decimal) -> int:
    return len(plain(value).partition(".")[2])


def printable(value: Decimal) -> Decimal:
    """A number with the digits that it was printed with, or four decimals of one that a division left endless."""
    return value if decimals(value) <= 8 else trimmed(value, 4 if abs(value) >= 1 else 8)


def plain(value: Decimal) -> str:
    """Digits and a point, never an exponent."""
    text = str(value)  # three times as fast as format()
    return format(value, "f") if "E" in text else text


def parse_number(text: str) -> Decimal:
    if not _PLAIN.fullmatch(text.strip()):
        raise ValueError(f"“{text[:40]}” is not a number. Write digits with a decimal point, as in 1234.5.")
    return Decimal(text)
