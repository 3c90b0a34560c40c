"""The files with which the manual teaches."""

from datetime import date
from decimal import Decimal

import pytest
from django.conf import settings

from tariffs.errors import RefusedError
from tests.tariffs.answers import answer_to, of_charge, request_for
from tests.tariffs.village import VILLAGE


@pytest.fixture
def example(imported, publish):
    return lambda name: publish(*imported((settings.BASE_DIR / f"docs/examples/{name}.yaml").read_text("utf-8")).drafts)


def total(answer, charge):
    return sum(map(Decimal, of_charge(answer, charge)))


@pytest.mark.parametrize(("degrees", "incentive"), [("38", "-529.74"), ("43", 0), ("45.7", 0), ("48", "716.13")])
def test_skive_rewards_a_cold_return_whether_entered_or_metered(example, degrees, incentive):
    example("skive")
    entered = request_for("dk-skive", last="2022-12-31", use="18 MWh", inputs={"return_temperature": degrees})
    metered = request_for("dk-skive", last="2022-12-31", use="18 MWh", inputs={}, volume_m3="400")
    metered["usage"][0]["return_temperature"] = degrees
    for answer in map(answer_to, (entered, metered)):
        assert (total(answer, "heat"), total(answer, "incentive")) == (9810, Decimal(incentive))


@pytest.mark.parametrize(("kw", "net"), [("400", "20403.50"), ("50", "4650.50"), ("51", "4708.12")])
def test_kiel_prices_each_block_of_capacity(example, kw, net):
    example("kiel")
    assert answer_to(request_for("de-kiel", last="2022-12-31", inputs={"capacity_kwth": kw}))["net"] == net


def test_a_january_with_every_monthly_recipe(example):
    example("recipes")
    inputs = {"capacity_kwth": "200", "area": "100", "dwellings": "2", "meter_size": "Qn6"}
    answer = answer_to(request_for("recipes", use="10 MWh", inputs=inputs, volume_m3="430"))
    assert {line["charge"]: line["net"] for line in answer["lines"] if Decimal(line["net"])} == {
        "area_fee": "31.00",
        "dwelling_fee": "12.40",
        "meter_rent": "9.00",
        "capacity_fee": "300.00",  # (400 + 16 × 200) ÷ 12
        "service": "10.00",  # 12.40 with 24% VAT
        "heat": "850.00",
        "cooling": "42.50",  # 20 °C, halfway from 10% to none
        "levy": "17.25",
    }
    assert {one["percent"]: one["vat"] for one in answer["vat_totals"]} == {"10": "125.32", "24": "4.56"}


@pytest.mark.parametrize(
    ("use", "charge", "amount"), [(600, "rebate", -1200), (499, "rebate", 0), (2, "shortfall", 1030)]
)
def test_a_year_ends_with_a_rebate_on_all_heat_or_the_minimum(example, use, charge, amount):
    example("recipes")
    year = request_for("recipes", last="2022-12-31", use=f"{use} MWh", inputs={"capacity_kwth": "100"}, volume_m3="0")
    answer = answer_to(year | {"series": {"sample_market_price": "80"}})
    assert (total(answer, charge), total(answer, "capacity_fee")) == (amount, pytest.approx(2000, abs=0.05))


def test_the_power_fee_follows_the_three_highest_days_rounded_up(example):
    example("recipes")
    powers = {date(2022, 1, day): {5: 90, 6: 100, 20: 113}.get(day, 10) for day in range(1, 32)}
    usage = [
        {"from": str(day), "to": str(day), "energy": str(24 * kw), "unit": "kWh", "volume_m3": "0"}
        for day, kw in powers.items()
    ]
    january = request_for("recipes", inputs={"capacity_kwth": "100"}, business=True) | {"usage": usage}
    assert total(answer_to(january), "power") == 210  # a mean of 101 kW counts as 105


def test_a_market_price_is_weighted_by_use_into_one_line(example, imported, publish):
    example("recipes")
    text = VILLAGE.replace("value: 7.50, unit: ct/kWh", "series: sample_market_price, unit: EUR/MWh")
    text = text.replace("billed: use, price: rate", "billed: bill_end, quantity: energy, price: mean_by_use(rate)")
    publish(*imported(text[: text.index("    checks:")]).drafts)
    request = request_for("village", last="2022-02-28", inputs={})
    request["usage"] = [
        {"from": "2022-01-01", "to": "2022-01-31", "energy": "3", "unit": "MWh"},
        {"from": "2022-02-01", "to": "2022-02-28", "energy": "1", "unit": "MWh"},
    ]
    assert of_charge(answer_to(request), "heat") == ["300.00"]  # 3 × 80 + 1 × 60


def test_a_check_is_told_to_bring_its_own_series_value(example, imported, publish):
    example("recipes")
    text = VILLAGE.replace("value: 7.50, unit: ct/kWh", "series: sample_market_price, unit: EUR/MWh")
    text = text.replace("energy: 0, expect: 20.00", "energy: 1000, expect: 100.00")
    with pytest.raises(RefusedError, match="Give sample_market_price a value under its “series”"):
        publish(*imported(text).drafts)
    mended = text.replace("energy: 1000", "energy: 1000, series: {sample_market_price: 80}")
    assert publish(*imported(mended).drafts).state == "published"
