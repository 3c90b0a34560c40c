from datetime import date
from decimal import Decimal

from billing.models import AdvancePlan, RunItem
from tests import clerk
from tests.scenarios.arithmetic import cents


def first_advance(business, month="2022-01"):
    business.advance(month)
    return business.invoices()[-1]["net"], AdvancePlan.objects.first().source


def test_last_years_use_goes_before_the_expected_use(business):
    business.contract("A", start="2020-01-01", expected_annual_use=6000)
    business.readings("A", {"2021-01-01": 500, "2022-01-01": 12500})

    assert first_advance(business) == ("70.00", "last_year")
    assert "12,000 kWh" in business.invoices()[0]["lines"][0]["explanation"]


def test_expected_use_in_the_meters_unit_goes_before_the_standard_use(business):
    business.contract("A", unit="MWh", expected_annual_use=6)

    assert first_advance(business) == ("35.00", "expected")


def test_half_a_year_of_readings_is_not_last_years_use(business):
    business.contract("A", start="2021-07-01")
    business.readings("A", {"2021-07-01": 0, "2022-01-01": 20000})

    assert first_advance(business) == ("52.50", "standard")


def test_new_tenant_does_not_pay_for_the_habits_of_the_one_before(business):
    business.contract("A", start="2020-01-01", end="2021-12-31")
    business.contract("A", customer_number="C-NEXT")
    business.readings("A", {"2021-01-01": 0, "2022-01-01": 24000})

    assert first_advance(business) == ("52.50", "standard")


def test_settlement_that_is_billed_again_plans_from_the_same_readings(business):
    business.contract("A", "de-berlin", start="2020-01-01", billed_from="2022-04-01", expected_annual_use=30000)
    business.readings("A", {"2020-11-15": 0, "2022-04-01": 13000, "2023-01-01": 19000})
    business.settle(2022)

    clerk.rebill(business.settlement()["number"])

    first, second = AdvancePlan.objects.order_by("pk")
    assert (first.source, second.source, second.amounts) == ("last_year", "last_year", first.amounts)


def test_contract_with_nothing_to_go_by_is_held_and_staff_are_told_what_to_enter(business):
    business.contract("A", "nl-small")

    assert "Enter the contract's expected annual use" in business.advance("2022-01").out
    assert not AdvancePlan.objects.exists()


def test_advance_stays_the_same_all_year_when_readings_arrive_later(business):
    business.contract("A")
    business.advance("2022-01")
    business.readings("A", {"2021-01-01": 0, "2022-01-01": 24000})

    assert first_advance(business, "2022-02") == ("52.50", "standard")
    assert AdvancePlan.objects.count() == 1


def test_settlement_renews_the_plan_from_the_year_it_settled(business):
    business.contract("A", "de-berlin", start="2023-01-01", expected_annual_use=10000)
    business.readings("A", {"2023-01-01": 0})
    business.advance("2024-01")
    business.readings("A", {"2024-01-01": 50000})
    business.settle(2023)
    business.advance("2024-02")

    def monthly(use):
        return cents(Decimal("4793.09") + cents(use, "0.03939") + cents(use, "0.01558", "0.7"), per=12)

    january, settlement, february = business.invoices()
    assert (Decimal(january["net"]), Decimal(february["net"])) == (monthly(10000), monthly(50000))
    plan = AdvancePlan.objects.first()
    assert (plan.settlement.number, plan.source) == (settlement["number"], "last_year")
    assert (plan.start_date, plan.end_date) == (date(2024, 1, 1), date(2024, 12, 31))


def test_settlement_is_issued_though_next_years_prices_are_not_out(business):
    business.contract("A")
    business.readings("A", {"2022-01-01": 0, "2023-01-01": 9000})

    assert "1 issued, 0 held" in business.settle(2022).out
    assert RunItem.objects.get().reason.startswith("Next year's advances are not planned yet")
    assert "no published version for 2023-01-31" in business.advance("2023-01").out


def test_year_that_runs_past_the_last_price_is_planned_at_that_price(business):
    business.contract("A", start="2022-07-01", settlement_month=7)

    assert first_advance(business, "2022-07") == ("52.50", "standard")


def test_empty_house_gets_no_advance_of_nothing(business):
    business.contract("A", expected_annual_use=0)

    assert "0 issued, 0 held, 1 skipped" in business.advance("2022-01").out
