from decimal import Decimal

import pytest

from tests.business import total
from tests.scenarios.arithmetic import cents, vat

BASE, ENERGY, EMISSION = "4793.09", "0.03939", Decimal("0.01558") * Decimal("0.7")


def test_settlement_year_from_april_spans_three_lists_two_vat_rates_and_a_new_year(business):
    business.contract("A", "de-berlin", flow_m3h=2, hot_water_kw=10, settlement_month=4, expected_annual_use=90000)
    days = ["2022-04-01", "2022-10-01", "2023-04-01"]
    business.readings(
        "A", dict(zip(days, [0, 20000, 100000], strict=True)), water_loss_m3=dict(zip(days, [1, 1, 4], strict=True))
    )
    business.advances(2022, first=4)
    business.advances(2023, last=3)
    assert "0 issued" in business.settle(2022).out
    business.settle(2023, on="2023-04-10")

    at_19 = [cents(2, BASE, 183, per=365), cents(10, "52.55", 183, per=365), cents(20000, ENERGY)]
    at_19 += [cents(20000, EMISSION)]
    at_7 = [cents(2, BASE, 182, per=365), cents(10, "52.55", 182, per=365), cents(80000, ENERGY)]
    at_7 += [cents(80000, EMISSION), cents(3, "8.18")]
    invoices = business.invoices()
    assert invoices[-1].period == ("2022-04-01", "2023-03-31")
    assert len(invoices[-1].lines("advance")) == 12
    # The base prices are rounded on either side of the new year.
    assert abs(total(invoices) - sum(at_19 + at_7)) <= Decimal("0.02")
    assert abs(total(invoices, "vat") - vat(19, *at_19) - vat(7, *at_7)) <= Decimal("0.01")
    assert "13 invoices verified" in business.command("verify").out


def test_advance_invoiced_at_19_percent_offsets_its_19_percent_after_the_rate_has_fallen(business):
    business.contract("A", "de-berlin", start="2022-09-01", expected_annual_use=50000)
    business.readings("A", {"2022-09-01": 0, "2022-10-01": 0, "2023-01-01": 20000})
    business.advances(2022, first=9, last=10)
    business.settle(2022)

    # September to December have 390 per mille of the year.
    monthly = cents(cents(BASE, 122, per=365) + cents(19500, ENERGY) + cents(19500, EMISSION), per=4)
    at_19 = [cents(BASE, 30, per=365)]
    at_7 = [cents(BASE, 92, per=365), cents(20000, ENERGY), cents(20000, EMISSION)]
    september, october, settlement = business.invoices()
    assert [Decimal(one["vat"]) for one in (september, october)] == [vat(19, monthly), vat(7, monthly)]
    deducted = [(line["vat_percent"], Decimal(line["net"])) for line in settlement.lines("advance")]
    assert deducted == [("19", -monthly), ("7", -monthly)]
    assert Decimal(settlement["vat"]) == vat(19, *at_19) - vat(19, monthly) + vat(7, *at_7) - vat(7, monthly)


def test_year_with_29_february_bills_every_day_once(business):
    business.contract("A", "de-berlin", start="2024-01-01", end="2024-02-29")
    business.contract("A", "de-berlin", start="2024-03-01", customer_number="C-NEXT")
    business.contract("B", "de-berlin", start="2024-01-01")
    for meter in "AB":
        business.readings(meter, {"2024-01-01": 0, "2025-01-01": 10000})
    business.settle(2024)

    leaving, arriving, staying = business.invoices()
    assert leaving.nets("base_heating") == [cents(BASE, 60, per=366)]
    assert sum(leaving.nets("base_heating") + arriving.nets("base_heating")) == Decimal(BASE)
    assert staying.nets("base_heating") == [cents(BASE, 91, per=366), cents(BASE, 275, per=366)]
    assert [one.quantity("heat") for one in (leaving, arriving, staying)] == [3200, 6800, 10000]


@pytest.mark.parametrize(
    ("terms", "use", "charge", "price"),
    [
        ({"unit": "GJ", "flow_m3h": 100}, 36000, "heat", "10.94167"),
        ({"unit": "MWh"}, 100, "heat", "39.39"),
        ({"natur_mix": "yes"}, 100000, "natur_mix", "0.07008"),
    ],
)
def test_energy_is_billed_at_the_printed_price_for_the_meter_and_product(business, terms, use, charge, price):
    business.contract("A", "de-berlin", start="2023-01-01", **terms)
    business.readings("A", {"2023-01-01": 0, "2024-01-01": use})
    business.settle(2023)

    settlement = business.settlement()
    assert settlement.nets("heat") + settlement.nets("natur_mix") == settlement.nets(charge) == [cents(use, price)]


def test_contract_older_than_the_first_price_list_is_held_until_staff_say_where_billing_starts(business):
    business.contract("A", "de-berlin", start="2019-01-01")
    business.readings("A", {"2022-01-01": 0, "2023-01-01": 10000})
    assert "no published version for 2022-01-01" in business.settle(2022).out

    business.contract("A", "de-berlin", start="2019-01-01", billed_from="2022-04-01")
    business.settle(2022)

    settlement = business.settlement()
    assert (settlement.period, settlement.quantity("heat")) == (("2022-04-01", "2022-12-31"), 5500)
