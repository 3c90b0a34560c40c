from decimal import Decimal

from billing.operations.plans import recompute_plans
from billing.queries.outlook import outlook_of
from tests import clerk
from tests.scenarios.arithmetic import cents


def nets(business):
    return [one["net"] for one in business.invoices(kind="advance")]


def recompute(month, **options):
    return recompute_plans([clerk.contract().pk], clerk.day(f"{month}-01"), by=clerk.BY, **options)


def test_amount_that_staff_set_holds_from_its_month_and_zero_stops_the_advances(business):
    business.contract("A")
    clerk.advance_of("80.00", "2022-03")
    clerk.advance_of("0", "2022-05")
    business.advances(2022, last=6)

    assert nets(business) == ["52.50", "52.50", "80.00", "80.00"]


def test_plan_is_recomputed_after_a_change_of_price(business):
    business.contract("A", "nl-large", bivalent="yes", agreed_heat=30, expected_annual_use=1200)
    business.advance("2022-01")
    clerk.agree("40", "2022-01-01")
    business.advance("2022-02")
    recompute("2022-03")
    business.advance("2022-03")

    assert nets(business) == ["5727.35", "5727.35", "6727.35"]  # 100 GJ, and the sheet's 2,727.35


def test_recomputing_spares_what_staff_have_set_unless_told_otherwise(business):
    business.contract("A")
    business.advance("2022-01")
    clerk.advance_of("80.00", "2022-03")
    business.contract("A", expected_annual_use=12000)
    recompute("2022-02")
    assert recompute("2022-03")[0].problem == "Staff have set its amount."
    business.advances(2022, first=2, last=3)
    recompute("2022-04", even_if_set=True)
    business.advance("2022-04")

    assert nets(business) == ["52.50", "70.00", "80.00", "70.00"]


def test_forecast_adds_the_expected_rest_of_the_year_to_what_is_measured(business):
    business.contract("A")
    business.advances(2022, last=3)
    business.readings("A", {"2022-01-01": 0, "2022-04-01": 5000})

    outlook = outlook_of(clerk.contract(), clerk.day("2022-04-05"))

    cost = cents(5000, "0.07", "1.21") + cents(9000, "0.55", "0.07", "1.06")
    assert (outlook.cost.gross, outlook.measured_until) == (cost, clerk.day("2022-03-31"))
    assert outlook.balance == cost - 3 * Decimal("63.53") - 9 * Decimal("55.65")


def test_months_missed_by_a_late_contract_are_listed_until_they_are_billed(business):
    business.advances(2022, last=2)
    business.contract("A")

    assert "Not billed for 2022-01, 2022-02." in business.advance("2022-03").out
    assert "2022-01, 2022-02." in clerk.flags("missed")["A"]
    business.advances(2022, last=2)
    assert (nets(business), clerk.flags("missed")) == (["52.50"] * 3, {})


def test_contract_entered_after_its_first_years_settlement_run_is_listed_too(business):
    business.advances(2022, first=11)
    business.settle(2022)
    business.contract("A", "de-berlin", start="2022-11-01", expected_annual_use=10000)
    business.advance("2023-01")

    assert "2022-11, 2022-12." in clerk.flags("missed")["A"]
    business.readings("A", {"2022-11-01": 0, "2023-01-01": 3000})
    business.settle(2022)
    assert clerk.flags("missed") == {}
