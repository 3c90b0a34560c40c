from collections.abc import Callable
from datetime import date
from functools import cache
from typing import Any
from zoneinfo import available_timezones

from babel import Locale
from babel.numbers import get_currency_precision, is_currency
from django.core.exceptions import ValidationError
from stdnum import iban

from tariffs.engine.sheet import checked_name
from tariffs.engine.units import parse_unit
from tariffs.engine.values import checked_day


def _passes(check: Callable[[Any], object], value: Any) -> None:
    try:
        check(value)
    except ValueError as error:
        raise ValidationError(str(error).replace("%", "%%"), params={}) from None


def validate_name(name: str) -> None:
    _passes(checked_name, name)


def validate_unit(unit: str) -> None:
    _passes(parse_unit, unit)


def validate_day(day: date) -> None:
    _passes(checked_day, day)


def validate_currency(code: str) -> None:
    if not is_currency(code):
        raise ValidationError("Give the currency's three capital letters, such as EUR or SEK.")
    if get_currency_precision(code) > 2:
        raise ValidationError("Currencies with more than two decimals are not supported.")


def validate_iban(number: str) -> None:
    if not iban.is_valid(number, check_country=False):
        raise ValidationError("This is not a valid IBAN.")


@cache
def countries() -> list[tuple[str, str]]:
    names = {str(code): name for code, name in Locale("en").territories.items()}
    regions = {"EU", "EZ", "QO", "UN", "XA", "XB", "ZZ"}
    return sorted(((code, names[code]) for code in names if code.isalpha() and code not in regions), key=lambda c: c[1])


@cache
def languages() -> list[tuple[str, str]]:
    european = "bg cs da de el en es et fi fr hr hu is it lt lv nb nl pl pt ro sk sl sr sv uk"
    return sorted(((code, Locale("en").languages[code]) for code in european.split()), key=lambda item: item[1])


@cache
def time_zones() -> list[tuple[str, str]]:
    return [(name, name) for name in sorted(available_timezones()) if "/" in name or name == "UTC"]
