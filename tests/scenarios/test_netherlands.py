from datetime import date
from decimal import Decimal

from customers.models import Connection, Contract
from tariffs.models import Supplier, Tariff
from tests.business import total
from tests.scenarios.arithmetic import cents, vat

QUARTERS = ["2022-01-01", "2022-04-01", "2022-07-01", "2022-10-01", "2023-01-01"]
LARGE_MONTH, SMALL_MONTH, SMALL_BOILER = Decimal("2727.35"), Decimal("842.92"), Decimal("577.21")
"""The sheets' examples, at 2,000 and at 750 kWth."""


def quarterly(*values):
    return dict(zip(QUARTERS, values, strict=True))


def test_large_business_crosses_a_zone_in_spring_and_stays_there_through_three_price_changes(business):
    business.contract("A", "nl-large", expected_annual_use=4000)
    business.readings("A", quarterly(100, 4100, 6100, 7100, 10100))
    business.advances(2022)
    business.settle(2022)

    first_half = [cents(4000, "36.14"), cents(977, "37.13"), cents(1023, "24.89"), 6 * LARGE_MONTH]
    second_half = [cents(1000, "33.91"), cents(3000, "53.17"), 6 * LARGE_MONTH]
    invoices = business.invoices()
    assert total(invoices) == sum(first_half + second_half)
    assert total(invoices, "vat") == vat(21, *first_half) + vat(9, *second_half)
    assert [one["lines"][0]["vat_percent"] for one in invoices[:12]] == ["21"] * 6 + ["9"] * 6
    assert any("4,977 GJ" in line["explanation"] for line in invoices[-1].lines("heat"))
    assert "13 invoices verified" in business.command("verify").out


def test_block_of_flats_pays_the_first_zones_price_for_everything(business):
    business.contract("A", "nl-large", block_heating="yes")
    business.readings("A", quarterly(0, 4000, 6000, 7000, 10000))
    business.settle(2022)

    heat = [cents(4000, "36.14"), cents(2000, "37.13"), cents(1000, "46.19"), cents(3000, "65.45")]
    assert business.settlement().nets("heat") == heat


def test_bivalent_connection_pays_its_agreed_price_in_every_zone(business):
    business.contract("A", "nl-large", bivalent="yes", agreed_heat="30.25")
    business.readings("A", quarterly(0, 4000, 6000, 7000, 10000))
    business.settle(2022)

    assert total(business.invoices()) == cents(10000, "30.25") + 12 * LARGE_MONTH


def test_small_business_with_few_operating_hours_pays_the_surcharge_at_decembers_vat(business):
    business.contract("A", "nl-small", operating_hours_surcharge="yes", expected_annual_use=810)
    business.readings("A", quarterly(0, 400, 500, 550, 810))
    business.advances(2022)
    business.settle(2022)

    # 810 GJ ÷ (750 kWth × 0.0036) is 300 hours, half of the norm.
    surcharge = cents(12 * SMALL_BOILER, 3, 300, per=600)
    first_half = [cents(500, "32.57"), 6 * SMALL_MONTH]
    second_half = [cents(310, "32.57"), 6 * SMALL_MONTH, surcharge]
    invoices = business.invoices()
    assert Decimal(invoices[0]["net"]) == cents(cents(810, "32.57") + 12 * SMALL_MONTH, per=12)
    assert total(invoices) == sum(first_half + second_half)
    assert total(invoices, "vat") == vat(21, *first_half) + vat(9, *second_half)


def test_business_that_uses_no_heat_still_pays_the_fixed_charges(business):
    business.contract("A", "nl-small")
    business.readings("A", {"2022-01-01": 77, "2023-01-01": 77})
    business.settle(2022)

    assert total(business.invoices()) == 12 * SMALL_MONTH


def test_business_leaving_in_june_pays_the_surcharge_on_its_six_months(business):
    business.contract("A", "nl-small", operating_hours_surcharge="yes", end="2022-06-30")
    business.readings("A", {"2022-01-01": 0, "2022-07-01": 540})
    business.settle(2022, on="2022-07-05")

    assert business.settlement().nets("operating_hours_surcharge") == [cents(6 * SMALL_BOILER, 3, 400, per=600)]


def test_capacity_raised_in_mid_september_counts_the_days_at_each_size(business):
    business.contract("A", "nl-large")
    Connection.objects.get().facts.create(start_date=date(2022, 9, 16), capacity_kwth=3000)
    business.readings("A", {"2022-01-01": 0, "2023-01-01": 0})
    business.settle(2022)

    settlement = business.settlement()
    assert sum(settlement.nets("metering")) == cents("187.34", "8.5") + cents("191.66", "3.5")
    half_of_september = cents(2000, "0.6783333", 15, per=30)
    assert sum(settlement.nets("boiler_fee")) == cents("1356.67", 8) + half_of_september + cents("2035.00", "3.5")


def test_running_total_carries_over_when_a_business_moves_to_the_large_tariff(business):
    business.contract("A", "nl-small")
    Contract.objects.get().assignments.create(tariff=Tariff.objects.get(code="nl-large"), start_date=date(2022, 7, 1))
    business.readings("A", quarterly(0, 3000, 4500, 5000, 7000))
    business.settle(2022)

    settlement = business.settlement()
    heat = [cents(4500, "32.57"), cents(477, "46.19"), cents(23, "33.91"), cents(2000, "53.17")]
    assert sum(settlement.nets("heat")) == sum(heat)
    assert sum(settlement.nets("fixed_fee")) == cents(6, "265.71")
    assert sum(settlement.nets("metering")) == cents(6, "145.93")
    assert sum(settlement.nets("boiler_fee")) == 12 * SMALL_BOILER


def test_new_tenant_starts_in_the_first_zone(business):
    business.contract("A", "nl-large", end="2022-09-30")
    business.contract("A", "nl-large", start="2022-10-01", customer_number="C-NEXT")
    business.readings("A", quarterly(0, 4000, 6000, 7000, 10000))
    business.settle(2022)

    assert sum(business.settlement(customer_number="C-NEXT").nets("heat")) == cents(3000, "65.45")


def test_running_total_carries_over_into_a_settlement_year_that_starts_in_july(business):
    business.contract("A", "nl-large", settlement_month=7, end="2022-12-31")
    business.readings("A", quarterly(0, 4000, 6000, 7000, 10000))
    business.settle(2022, on="2022-07-10")
    business.settle(2022)

    spring, autumn = business.invoices()
    assert (spring.period, autumn.period) == (("2022-01-01", "2022-06-30"), ("2022-07-01", "2022-12-31"))
    assert autumn.nets("heat") == [cents(1000, "33.91"), cents(3000, "53.17")]


def test_supplier_that_applies_the_last_days_vat_takes_back_the_higher_vat_of_the_advances(business):
    Supplier.objects.filter(code="nl").update(vat_change="last_day")
    business.contract("A", "nl-small", expected_annual_use=0)
    business.readings("A", {"2022-01-01": 0, "2023-01-01": 0})
    business.advance("2022-01")
    business.settle(2022)

    advance, settlement = business.invoices()
    assert Decimal(advance["vat"]) == vat(21, SMALL_MONTH)
    assert Decimal(settlement["vat"]) == vat(9, 12 * SMALL_MONTH) - vat(21, SMALL_MONTH)
