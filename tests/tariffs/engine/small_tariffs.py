"""Versions and cases for the engine alone, written in a few words. No database is involved."""

from datetime import date
from decimal import Decimal

import pytest

from tariffs.engine.case import Case
from tariffs.engine.compilation import compile_version
from tariffs.engine.errors import InvalidVersionError
from tariffs.engine.money import Currency
from tariffs.engine.periods import Period, Timeline
from tariffs.engine.sheet import VersionSpec
from tariffs.engine.usage import Usage, Use
from tariffs.engine.vat import VatRules

EUR = Currency("EUR")
DEGREE_DAYS = ["170", "150", "130", "80", "40", "40/3", "40/3", "40/3", "30", "80", "120", "160"]


def span(first, last):
    return Period.inclusive(date.fromisoformat(first), date.fromisoformat(last))


JANUARY, YEAR = span("2022-01-01", "2022-01-31"), span("2022-01-01", "2022-12-31")


def version(name="first", start="2020-01-01", **content):
    """Sections are dictionaries by name. A part's label is its name unless it has one."""
    for section in {"inputs", "parameters", "tables", "charges"} & content.keys():
        content[section] = [{"name": key, "label": key, **part} for key, part in content[section].items()]
    return compile_version("village", EUR, VersionSpec.model_validate({"name": name, "from": start, **content}))


def faults(**content):
    with pytest.raises(InvalidVersionError) as refusal:
        version(**content)
    return str(refusal.value)


def charge(billed, price, unit="", **more):
    return {"billed": billed, "price": price, "unit": unit, **more}


def bands(key_unit, unit, *rows, kind="bands"):
    rows = [{"from": lower, "to": upper, "value": str(value)} for lower, upper, value in rows]
    return {"kind": kind, "key_unit": key_unit, "unit": unit, "rows": rows}


def changes(values):
    return Timeline.of_changes((date.fromisoformat(day), value) for day, value in values.items())


def case(versions, period=YEAR, use=None, *, facts=None, **more):
    """`use` is the period's kWh, or kWh by period. The contract starts with the period and does not end."""
    versions = versions if isinstance(versions, list) else [versions]
    use = use if isinstance(use, dict) else {period: use or 0}
    usual = {
        "supply": Period(period.start, date.max),
        "vat": VatRules(flat=Decimal(0)),
        "usage": Usage(tuple(Use.during(part, Decimal(kwh), "kWh") for part, kwh in use.items())),
    }
    return Case(
        period=period,
        tariff="village",
        versions=Timeline.of_changes((item.spec.start_date, item) for item in versions),
        currency=EUR,
        facts={name: changes(v) if isinstance(v, dict) else Timeline.always(v) for name, v in (facts or {}).items()},
        **usual | more,
    )


def nets(bill, name=None):
    return [str(line.net) for line in bill.lines if name in (None, line.charge)]
