from datetime import date, timedelta
from decimal import Decimal

import pytest

from tariffs.engine.case import AgreedPrice
from tariffs.engine.errors import PricingError
from tariffs.engine.periods import Period
from tariffs.engine.pricing import price
from tariffs.engine.vat import VatRules
from tests.tariffs.engine.small_tariffs import JANUARY, YEAR, bands, case, changes, charge, nets, span, version

HEAT = charge("use", "10", "ct/kWh")
RENT = charge("monthly", "10", "EUR/month")
FEBRUARY, SECOND_HALF = span("2022-02-01", "2022-02-28"), span("2022-07-01", "2022-12-31")
STEPS = {"steps": bands("kWh", "ct/kWh", (0, 100, 20), (100, None, 10))}
FALLING_VAT = {"heat": changes({"2020-01-01": Decimal(21), "2022-07-01": Decimal(9)})}


def vat_by_rate(bill):
    return [(total.percent, str(total.net), str(total.vat)) for total in bill.vat_totals]


@pytest.mark.parametrize(
    ("fee", "net"),
    [
        (charge("daily", "1", "EUR/day"), "366.00"),
        (charge("monthly", "10.004", "EUR/month"), "120.00"),
        (charge("monthly", "100", "EUR/year"), "99.96"),
        (charge("yearly", "365", "EUR/year"), "365.00"),
        (charge("yearly_365", "365", "EUR/year"), "366.00"),
    ],
)
def test_a_leap_year_without_use_still_pays_for_its_time(fee, net):
    tariff = version(charges={"heat": HEAT, "fee": fee})
    assert nets(price(case(tariff, span("2024-01-01", "2024-12-31")))) == [net]


def test_half_a_cent_rounds_away_from_zero():
    tariff = version(charges={"heat": charge("use", "0.5", "ct/kWh"), "rebate": charge("use", "-0.5", "ct/kWh")})
    assert nets(price(case(tariff, JANUARY, 5))) == ["0.03", "-0.03"]


def test_a_capacity_raised_in_mid_month_is_billed_by_the_day():
    fee = charge("monthly", "1", "EUR/kW/month", quantity="power")
    tariff = version(inputs={"power": {"unit": "kW"}}, charges={"fee": fee})
    facts = {"power": {"2022-01-01": "31", "2022-01-11": "62"}}
    assert nets(price(case(tariff, JANUARY, facts=facts))) == ["10.00", "42.00"]


def test_versions_with_the_same_price_share_a_line_that_names_them_both():
    versions = [version(charges={"heat": HEAT}), version("second", "2022-07-01", charges={"heat": HEAT})]
    (line,) = price(case(versions, YEAR, 365)).lines
    assert (line.period, str(line.net), line.versions) == (YEAR, "36.50", ("village first", "village second"))


def test_a_period_is_split_where_vat_changes():
    bill = price(case(version(charges={"rent": RENT}), vat=VatRules(FALLING_VAT)))
    assert vat_by_rate(bill) == [(21, "60.00", "12.60"), (9, "60.00", "5.40")]


def test_a_supplier_may_apply_the_vat_of_the_last_day_to_everything():
    bill = price(case(version(charges={"rent": RENT}), vat=VatRules(FALLING_VAT, by_last_day=True)))
    assert vat_by_rate(bill) == [(9, "120.00", "10.80")]


def test_vat_is_computed_on_the_sum_of_the_lines():
    tariff = version(charges=dict.fromkeys("abc", charge("monthly", "0.02", "EUR/month")))
    assert price(case(tariff, JANUARY, vat=VatRules(FALLING_VAT))).vat == Decimal("0.01")


def test_a_missing_vat_rate_is_never_zero():
    with pytest.raises(PricingError, match="no VAT rate of the class standard for 2022-01-31"):
        price(case(version(charges={"rent": RENT | {"vat_class": "standard"}}), JANUARY, vat=VatRules(FALLING_VAT)))


def test_missing_use_is_never_zero():
    with pytest.raises(PricingError, match="on 2022-02-01 is not known"):
        price(case(version(charges={"heat": HEAT}), YEAR, {JANUARY: 5}))


def test_an_agreed_price_applies_from_its_date_in_its_own_unit():
    agreed = {"heat": changes({"2022-01-11": AgreedPrice(Decimal(50), "EUR/MWh")})}
    assert nets(price(case(version(charges={"heat": HEAT}), JANUARY, 310, agreed_prices=agreed))) == ["10.00", "10.50"]


def test_a_forecast_leaves_out_what_cannot_be_foreseen_and_keeps_what_that_replaces():
    social = charge("use", "3", "ct/kWh", replaces=["heat"], in_advances=False)
    tariff = version(charges={"heat": HEAT, "social": social, "visit": charge("one_off", "50", "EUR")})
    assert nets(price(case(tariff, JANUARY, 100))) == ["3.00"]
    assert nets(price(case(tariff, JANUARY, 100, forecast=True))) == ["10.00"]


def test_zones_start_again_at_new_year():
    tariff = version(tables=STEPS, charges={"heat": charge("use", "zones(steps)")})
    bill = price(case(tariff, span("2021-12-01", "2022-01-31"), 300))
    assert nets(bill) == ["20.00", "5.00", "20.00", "5.00"]


@pytest.mark.parametrize(("moved_in", "net"), [(JANUARY.start, "5.00"), (FEBRUARY.start, "10.00")])
def test_the_running_total_is_the_contracts_own(moved_in, net):
    tariff = version(tables=STEPS, charges={"heat": charge("use", "zones(steps)")})
    bill = price(case(tariff, FEBRUARY, {JANUARY: 500, FEBRUARY: 50}, supply=Period(moved_in, date.max)))
    assert nets(bill) == [net]


@pytest.mark.parametrize(("billed", "net"), [("month_end", "40.00"), ("bill_end", "33.00")])
def test_blocks_are_filled_anew_in_each_window(billed, net):
    tariff = version(tables=STEPS, charges={"heat": charge(billed, "blocks(steps)", quantity="energy")})
    bill = price(case(tariff, span("2022-01-01", "2022-02-28"), {JANUARY: 160, FEBRUARY: 70}))
    assert bill.net == Decimal(net)


def test_blocks_of_capacity_each_have_their_price():
    tables = {"steps": bands("kW", "EUR/kW/year", (0, 10, 50), (10, None, 30))}
    fee = charge("yearly", "blocks(steps)", quantity="power")
    tariff = version(inputs={"power": {"unit": "kW"}}, tables=tables, charges={"fee": fee})
    assert nets(price(case(tariff, facts={"power": "25"}))) == ["500.00", "450.00"]


def test_a_monthly_minimum_tops_up_only_the_month_that_falls_short():
    tariff = version(charges={"heat": HEAT, "minimum": charge("month_end", "max(0, 25 - amount(heat))", "EUR")})
    bill = price(case(tariff, span("2022-01-01", "2022-02-28"), {JANUARY: 400, FEBRUARY: 100}))
    assert [(line.period, str(line.net)) for line in bill.lines if line.charge == "minimum"] == [(FEBRUARY, "15.00")]


@pytest.mark.parametrize(
    ("period", "supply_end", "levy"),
    [
        (FEBRUARY, date.max, []),
        (FEBRUARY, FEBRUARY.end, [("2.00", 21)]),
        (SECOND_HALF, date.max, [("12.00", 9)]),
    ],
)
def test_a_year_end_charge_falls_due_on_the_whole_year_when_it_or_the_contract_ends(period, supply_end, levy):
    tariff = version(charges={"rent": RENT, "levy": charge("year_end", "10", "%", quantity="amount(rent)")})
    bill = price(case(tariff, period, supply=Period(YEAR.start, supply_end), vat=VatRules(FALLING_VAT)))
    assert [(str(line.net), line.vat_percent) for line in bill.lines if line.charge == "levy"] == levy


def test_the_last_complete_may_to_april_picks_the_discount():
    tables = {"steps": bands("kWh", "EUR/month", (0, 250, 1), (250, None, 5))}
    tariff = version(tables=tables, charges={"fee": charge("monthly", "lookup(steps, past_year_energy(4))")})
    use = {span("2020-05-01", "2021-04-30"): 249, span("2021-05-01", "2022-04-30"): 250}
    assert nets(price(case(tariff, span("2022-04-01", "2022-05-31"), use))) == ["1.00", "5.00"]


def test_peak_power_is_the_mean_of_the_highest_days_and_needs_daily_readings():
    tariff = version(charges={"peak": charge("month_end", "1", "EUR/kW", quantity="peak_power(2, 1)")})
    days = JANUARY.cut(JANUARY.start + timedelta(n) for n in range(31))
    assert nets(price(case(tariff, JANUARY, {day: 24 * day.start.day for day in days}))) == ["30.50"]
    with pytest.raises(PricingError, match="needs daily readings"):
        price(case(tariff, JANUARY, 100))
