from datetime import datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest

from customers.models import Meter, Reading
from tests.business import contract_row


def ends(settlement):
    (statement,) = settlement["readings"]
    return [(Decimal(statement[end]["value"]), statement[end]["origin"]) for end in ("opening", "closing")]


def test_years_ends_are_found_between_the_nearest_readings_by_season(business):
    business.contract("A")
    # December has 160 and January 170 per mille.
    business.readings("A", {"2021-12-01": 0, "2022-02-01": 3300, "2022-12-01": 9000, "2023-02-01": 9660})
    business.settle(2022)

    settlement = business.settlement()
    assert ends(settlement) == [(1600, "interpolated"), (9320, "interpolated")]
    assert settlement.quantity("heat") == 7720


def test_next_settlement_opens_where_the_last_one_closed_though_a_better_reading_has_come(business):
    business.contract("A", "de-berlin")
    business.readings("A", {"2022-04-01": 0, "2022-12-01": 9000, "2023-02-01": 12300})
    business.settle(2022, on="2023-02-02")
    business.readings("A", {"2023-01-01": 10000, "2024-01-01": 30000})
    business.settle(2023)

    first, second = business.invoices()
    assert (ends(first)[1], ends(second)[0]) == ((10600, "interpolated"), (10600, "billed"))
    assert first.quantity("heat") + second.quantity("heat") == 30000
    assert "2 invoices verified" in business.command("verify").out


def test_new_tenant_opens_where_the_one_before_closed(business):
    business.contract("A", end="2022-03-31")
    business.contract("A", start="2022-04-01", customer_number="C-NEXT")
    business.readings("A", {"2022-01-01": 0, "2022-05-01": 5300})
    business.settle(2022, on="2022-05-02")
    business.readings("A", {"2022-04-01": 4000, "2023-01-01": 10000})
    business.settle(2022)

    assert [one.quantity("heat") for one in business.invoices()] == [4500, 5500]


@pytest.mark.parametrize(
    ("readings", "reason"),
    [
        ({"2022-01-01": 0, "2022-12-31": 9000}, "Meter A has no reading after 2022-12-31"),
        ({"2022-01-02": 0, "2023-01-01": 9000}, "Meter A has no reading before 2022-01-02"),
        ({"2022-01-01": 9000, "2023-01-01": 100}, "Meter A falls from 9000 kWh on 2022-01-01 to 100 kWh"),
        ({"2022-01-01": 0, "2023-01-01": 90000, "2023-02-01": 10500}, "Meter A falls from 90000 kWh"),
        ({"2021-12-01": 8000, "2022-01-01": 900, "2023-01-01": 18000}, "Meter A falls from 8000 kWh"),
    ],
)
def test_missing_or_doubtful_reading_holds_the_settlement(business, readings, reason):
    business.contract("A")
    business.readings("A", readings)

    assert reason in business.settle(2022).out
    assert business.invoices() == []


def test_falling_register_is_billed_once_the_wrong_reading_is_rejected(business):
    business.contract("A")
    business.readings("A", {"2022-01-01": 1000, "2022-06-01": 600, "2023-01-01": 10000})
    assert "1 held" in business.settle(2022).out

    Reading.objects.filter(read_at__month=6).update(state="rejected")
    business.settle(2022)

    assert business.settlement()["net"] == "630.00"


def test_two_meters_side_by_side_are_added_up_and_both_must_be_read(business):
    business.contracts([contract_row("A"), contract_row("A", meter="A2", unit="MWh")])
    business.readings("A", {"2022-01-01": 0, "2023-01-01": 4000})
    assert "Meter A2 has no reading" in business.settle(2022).out

    business.readings("A2", {"2022-01-01": 1, "2023-01-01": 6})
    business.settle(2022)

    settlement = business.settlement()
    assert settlement["net"] == "630.00"
    assert [statement["meter"] for statement in settlement["readings"]] == ["A", "A2"]


def test_meter_exchanged_on_a_summer_morning_bills_what_each_one_counted(business):
    business.contracts([contract_row("A"), contract_row("A", meter="NEW")])
    exchanged_at = datetime(2022, 6, 15, 10, 30, tzinfo=ZoneInfo("Europe/Brussels"))
    Meter.objects.filter(number="A").update(removed_at=exchanged_at)
    Meter.objects.filter(number="NEW").update(installed_at=exchanged_at)
    business.readings("A", {"2022-01-01": 70000, "2022-06-15 10:30": 75000})
    business.readings("NEW", {"2022-06-15 10:30": 3, "2023-01-01": 4003})
    business.settle(2022)

    assert business.settlement().quantity("heat") == 9000


def test_tap_water_meter_is_not_billed_as_heat(business):
    business.contracts([contract_row("A"), contract_row("A", meter="TAP", service="hot_water")])
    business.readings("A", {"2022-01-01": 0, "2023-01-01": 9000})
    business.readings("TAP", {"2022-01-01": 0, "2023-01-01": 1000})
    business.settle(2022)

    assert [one.quantity("heat") for one in business.invoices()] == [9000, 1000]


def test_tenant_settled_after_the_next_one_closes_where_that_one_opened(business):
    business.contract("A", end="2022-03-31")
    business.contract("A", start="2022-04-01", customer_number="C-NEXT")
    business.readings("A", {"2022-03-01": 3200, "2022-05-01": 5300, "2023-01-01": 10000})
    assert "1 issued, 1 held" in business.settle(2022).out

    business.readings("A", {"2022-01-01": 0, "2022-04-01": 4900})
    business.settle(2022)

    arriving, leaving = business.invoices()
    assert (ends(leaving)[1], ends(arriving)[0]) == ((4500, "billed"), (4500, "interpolated"))
    assert leaving.quantity("heat") + arriving.quantity("heat") == 10000
