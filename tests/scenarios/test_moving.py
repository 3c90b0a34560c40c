from decimal import Decimal

from tests.business import total
from tests.scenarios.arithmetic import cents, vat


def test_tenant_moving_out_in_march_gets_back_the_unused_advances(business):
    business.contract("A")
    business.advances(2022, last=3)
    business.contract("A", end="2022-03-15")
    business.readings("A", {"2022-01-01": 0, "2022-03-16": 1000})
    business.settle(2022, on="2022-03-20")
    business.advance("2022-04")

    settlement = business.invoices()[-1]
    assert settlement.period == ("2022-01-01", "2022-03-15")
    assert settlement.amounts == ("-87.50", "-18.39", "-105.89")
    assert total(business.invoices(), "gross") == cents(1000, "0.07", "1.21")


def test_move_reported_late_also_refunds_the_advances_billed_after_it(business):
    business.contract("A")
    business.advances(2022, first=2, last=5)
    business.contract("A", end="2022-02-28")
    business.readings("A", {"2022-01-01": 0, "2022-03-01": 2000})
    business.settle(2022, on="2022-05-20")

    assert len(business.settlement().lines("advance")) == 4
    assert total(business.invoices(), "gross") == cents(2000, "0.07", "1.21")


def test_business_arriving_in_mid_november_pays_for_its_days_only(business):
    business.contract("A", "nl-small", start="2022-11-16", capacity_kwth=40, expected_annual_use=0)
    business.readings("A", {"2022-01-01": 5, "2023-01-01": 5})
    business.advances(2022, first=10)
    business.settle(2022)

    invoices, fixed = business.invoices(), cents("35.54", "1.5")
    assert [one.period for one in invoices] == [
        ("2022-11-16", "2022-11-30"),
        ("2022-12-01", "2022-12-31"),
        ("2022-11-16", "2022-12-31"),
    ]
    assert (total(invoices), total(invoices, "vat")) == (fixed, vat(9, fixed))


def test_year_that_is_not_over_is_not_settled(business):
    business.contract("A")
    business.readings("A", {"2022-01-01": 0, "2023-01-01": 9000})

    assert "1 not over by 2022-12-01" in business.settle(2022, on="2022-12-01").out
    assert business.invoices() == []


def test_settled_year_gets_no_late_advance(business):
    business.contract("A")
    business.readings("A", {"2022-01-01": 0, "2023-01-01": 9000})
    business.settle(2022)

    assert "0 issued, 0 held, 1 already billed" in business.advance("2022-12").out
    assert total(business.invoices()) == Decimal("630.00")


def test_two_settlements_in_one_run_each_deduct_their_own_advances(business):
    business.contract("A", settlement_month=7, end="2022-09-30")
    business.readings("A", {"2022-01-01": 0, "2022-07-01": 5000, "2022-10-01": 5500})
    business.advances(2022, first=6, last=7)
    business.settle(2022)

    spring, summer = business.invoices(kind="settlement")
    assert [[line["from"] for line in one.lines("advance")] for one in (spring, summer)] == [
        ["2022-06-01"],
        ["2022-07-01"],
    ]
    assert total(business.invoices()) == cents(5500, "0.07")


def test_next_years_first_advance_is_left_for_next_years_settlement(business):
    business.contract("A", "de-berlin", expected_annual_use=10000)
    business.readings("A", {"2022-04-01": 0, "2023-01-01": 5000})
    business.advance("2022-12")
    business.advance("2023-01")
    business.settle(2022)

    assert [line["from"] for line in business.settlement().lines("advance")] == ["2022-12-01"]


def test_move_reported_after_the_settlement_does_not_bill_the_same_heat_to_both_tenants(business):
    business.contract("A")
    business.readings("A", {"2022-01-01": 0, "2023-01-01": 9000})
    business.settle(2022)
    business.contract("A", end="2022-11-30")
    business.contract("A", start="2022-12-01", customer_number="C-NEXT")

    assert "BE-000001 has settled 2022-12-01 to 2022-12-31 with another contract" in business.settle(2022).out
    assert total(business.invoices()) == Decimal("630.00")
