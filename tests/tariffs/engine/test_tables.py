from decimal import Decimal

import pytest

from tariffs.engine.errors import PricingError
from tariffs.engine.pricing import price
from tests.tariffs.engine.small_tariffs import JANUARY, bands, case, charge, faults, version

ROWS = (5, 10, 100), (10, 20, 200), (20, 30, "unknown")


def fee(table, power):
    charges = {"fee": charge("monthly", "lookup(fees, power)")}
    tariff = version(inputs={"power": {"unit": "kW"}}, tables={"fees": table}, charges=charges)
    return price(case(tariff, JANUARY, facts={"power": power})).net


def listing(kind, *keys):
    return {"kind": kind, "rows": [{"for": list(row), "value": "1"} for row in keys]}


@pytest.mark.parametrize(
    ("kind", "power", "net"),
    [("bands", "9.999", 100), ("bands", "10", 200), ("bands_inclusive", "10", 100), ("bands_inclusive", "10.001", 200)],
)
def test_the_kind_of_table_says_where_an_edge_belongs(kind, power, net):
    assert fee(bands("kW", "EUR/month", *ROWS, kind=kind), power) == net


@pytest.mark.parametrize("power", ["4", "25", "30"])
def test_a_value_outside_the_known_bands_has_no_price(power):
    with pytest.raises(PricingError, match=f"village first has no price for {power} kW"):
        fee(bands("kW", "EUR/month", *ROWS), power)


@pytest.mark.parametrize(("power", "net"), [("1", "100"), ("12.5", "125"), ("20", "200"), ("30", "175"), ("99", "150")])
def test_a_curve_is_straight_between_its_points_and_level_beyond(power, net):
    curve = bands("kW", "EUR/month", (10, None, 100), (20, None, 200), (40, None, 150), kind="curve")
    assert fee(curve, power) == Decimal(net)


@pytest.mark.parametrize(
    ("table", "fault"),
    [
        (bands("", ""), "at least one row"),
        (bands("", "", (0, 10, 1), (11, None, 1)), "row fees 2, lower: There is a gap from 10 to 11."),
        (bands("", "", (0, 10, 1), (9, None, 1)), "overlaps the one before"),
        (bands("", "", (10, 10, 1)), "ends at 10, but starts at 10"),
        (bands("", "", (0, None, 1), (9, None, 1)), "Only the last band"),
        (bands("", "", (0, 9, 1), (None, None, 1)), "Only the first band"),
        (bands("", "", (5, None, 1), (5, None, 2), kind="curve"), "The points must rise"),
        (bands("", "", (5, 6, 1), kind="curve"), "no “to”"),
        (listing("seasons", map(str, range(1, 12))), "No season has month 12."),
        (listing("seasons", map(str, range(1, 14))), "“13” is not a month"),
        (listing("choices", ["house"], ["house"]), "house is listed twice"),
    ],
)
def test_a_misshapen_table_is_refused(table, fault):
    assert fault in faults(tables={"fees": table})
