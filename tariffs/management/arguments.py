"""Argument types whose errors say what to write."""

import re
from argparse import ArgumentTypeError
from datetime import date
from decimal import Decimal

from tariffs.engine.numbers import parse_number
from tariffs.engine.values import parse_date


def day(text: str) -> date:
    try:
        return parse_date(text)
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from None


def month(text: str) -> date:
    if not re.fullmatch(r"\d{4}-(0[1-9]|1[0-2])", text):
        raise ArgumentTypeError(f"“{text}” is not a month. Write year-month, as in 2022-01.")
    return day(f"{text}-01")


def year(text: str) -> date:
    if not re.fullmatch(r"\d{4}", text):
        raise ArgumentTypeError(f"“{text}” is not a year. Write four digits.")
    return day(f"{text}-01-01")


def number(text: str) -> Decimal:
    try:
        return parse_number(text)
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from None
