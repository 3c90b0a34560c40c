from decimal import Decimal

from tests import clerk
from tests.business import total
from tests.scenarios.arithmetic import cents, register, vat
from tests.scenarios.test_haninge import MEANS, read


def bill_months(business, months):
    for month in months:
        following = f"2022-{month + 1:02}" if month < 12 else "2023-01"
        business.command("bill", "periodic", "--month", f"2022-{month:02}", "--date", f"{following}-05")


def test_settlement_year_from_july_leaves_the_surcharge_to_the_calendar_year(business):
    business.contract("A", "nl-small", settlement_month=7, operating_hours_surcharge="yes", end="2022-12-31")
    business.readings("A", {"2022-01-01": 0, "2022-07-01": 500, "2023-01-01": 810})
    business.settle(2022, on="2022-07-10")
    business.settle(2022)

    spring, autumn = business.invoices()
    assert Decimal(spring["net"]) == cents(500, "32.57") + cents(6, "842.92")
    assert autumn.nets("operating_hours_surcharge") == [cents(12, "577.21", 3, 300, per=600)]


def test_brugge_settles_the_advances_up_to_the_contracts_own_month(business):
    business.contract("A", start="2021-10-01", billed_from="2022-01-01", settlement_month=10)
    business.readings("A", {"2022-01-01": 0, "2022-04-01": 4000, "2022-10-01": 5500})
    business.advances(2022, last=9)
    business.settle(2022, on="2022-10-10")

    invoices = business.invoices()
    assert {one["net"] for one in invoices[:9]} == {"44.80"}  # 9,000 kWh × 640‰ × 7 ct ÷ 9
    assert (invoices[9].period, invoices[9]["net"]) == (("2022-01-01", "2022-09-30"), "-18.20")
    assert total(invoices, "vat") == vat(21, 280) + vat(6, 105)


def test_swedish_business_pays_each_months_actual_use_and_no_advance(business):
    business.contract("A", "se-haninge", payment="actual")
    business.series("network_m3_per_mwh", MEANS)
    read(business, "2022-01", [20, 18, 15, 10, 5, 2, 2, 2, 4, 9, 14, 19], m3_per_mwh=22)
    business.advance("2022-01")
    bill_months(business, range(1, 13))
    business.settle(2022)

    invoices = business.invoices()
    assert [one["kind"] for one in invoices] == ["periodic"] * 12
    assert Decimal(invoices[0]["net"]) == cents(94100, 31, per=365) + 20 * 518 + 20 * 2 * 4
    assert total(invoices) == 94100 + 72 * 518 + 33 * 345 + 15 * 228 + 105 * 2 * 4


def test_last_monthly_invoice_has_the_year_end_charge(business):
    business.contract("A", "nl-small", payment="actual", operating_hours_surcharge="yes")
    business.readings("A", register("2022-01", [70] * 11 + [40]))
    bill_months(business, range(1, 13))

    surcharges = [one.nets("operating_hours_surcharge") for one in business.invoices()]
    assert surcharges == [[]] * 11 + [[cents(12, "577.21", 3, 300, per=600)]]


def test_corrected_month_moves_the_zone_limit_in_a_later_one(business):
    business.contract("A", "nl-large", payment="actual")
    business.readings("A", register("2022-01", [2000, 2000, 2000]))
    bill_months(business, range(1, 4))
    clerk.correct("2022-01-01", 500)

    assert list(clerk.corrections_due()) == ["NL-000001", "NL-000003"]
    clerk.correct_all(business)
    assert business.invoices()[-1].nets("heat")[0] == cents(4977 - 3500, "36.14")
