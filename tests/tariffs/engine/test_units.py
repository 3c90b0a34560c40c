from decimal import Decimal

import pytest

from tariffs.engine.errors import DefinitionError
from tariffs.engine.units import convert, parse_unit


@pytest.mark.parametrize(
    ("value", "source", "target", "result"),
    [
        ("1", "MWh", "GJ", "3.6"),
        ("9", "GJ", "kWh", "2500"),
        ("3.939", "ct/kWh", "EUR/MWh", "39.39"),
        ("50", "öre/kWh", "SEK/MWh", "500"),
        ("2", "kWth*h", "kWh", "2"),
        ("120", "€/year", "EUR/quarter", "30"),
        ("1", "EUR/(l/h)/year", "EUR/(m3/h)/year", "1000"),
        ("21", "%", "", "0.21"),
    ],
)
def test_a_value_converts_exactly(value, source, target, result):
    assert convert(Decimal(value), parse_unit(source), parse_unit(target)) == Decimal(result)


@pytest.mark.parametrize(("source", "target"), [("kW", "kWh"), ("month", "day"), ("m³", "m³/h")])
def test_different_things_do_not_convert(source, target):
    with pytest.raises(DefinitionError, match="cannot be converted"):
        convert(Decimal(1), parse_unit(source), parse_unit(target))


@pytest.mark.parametrize(
    ("text", "reason"), [("KWH", "Did you mean kWh"), ("EUR/", "not a known unit"), ("SEK/MWh", "currency is EUR")]
)
def test_a_wrong_unit_is_named(text, reason):
    with pytest.raises(DefinitionError, match=reason):
        parse_unit(text, "EUR")


def test_a_price_per_flow_is_written_back_with_its_brackets():
    assert str(parse_unit("EUR/(m3/h)/year")) == "EUR/(m³/h)/year"
