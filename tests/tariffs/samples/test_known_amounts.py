"""Amounts that the sheets print, and amounts that follow from their rules without rounding."""

from decimal import Decimal

import pytest

from tests.tariffs.answers import answer_to, of_charge, request_for

YEAR = ("2022-01-01", "2022-12-31")
QUARTERS = [("01-01", "03-31"), ("04-01", "06-30"), ("07-01", "09-30"), ("10-01", "12-31")]
MEAN_FLOW = {"network_m3_per_mwh": {"2022-01-01": "20"}}

pytestmark = pytest.mark.django_db


def assert_near(answer, net, vat, within):
    assert sum(Decimal(line["net"]) for line in answer["lines"]) == Decimal(answer["net"])
    assert Decimal(answer["net"]) + Decimal(answer["vat"]) == Decimal(answer["gross"])
    assert abs(Decimal(answer["net"]) - Decimal(net)) <= Decimal(within)
    assert abs(Decimal(answer["vat"]) - Decimal(vat)) <= Decimal(within)


def by_quarter(gigajoules, **inputs):
    usage = [
        {"from": f"2022-{first}", "to": f"2022-{last}", "energy": str(gj), "unit": "GJ"}
        for (first, last), gj in zip(QUARTERS, gigajoules, strict=True)
    ]
    return answer_to(request_for("nl-large", *YEAR, inputs=inputs, usage=usage))


@pytest.mark.parametrize(
    ("tariff", "kwth", "parts", "net"),
    [
        ("nl-large", "2000", ["68.00", "388.34", "187.34", "727.00", "1356.67"], "2727.35"),
        ("nl-small", "750", ["265.71", "577.21"], "842.92"),
    ],
)
def test_a_dutch_month_without_use_costs_what_the_sheet_works_out(tariff, kwth, parts, net):
    answer = answer_to(request_for(tariff, inputs={"capacity_kwth": kwth}))
    assert sorted(line["net"] for line in answer["lines"]) == sorted(parts)
    assert answer["net"] == net


@pytest.mark.parametrize(
    ("gigajoules", "inputs", "net", "vat"),
    [
        ([4000, 2000, 500, 3500], {"capacity_kwth": "2000"}, "442076.64", "66506.40"),
        ([4000, 2000, 500, 3500], {"capacity_kwth": "2000", "block_heating": True}, "503718.16", "73556.72"),
        ([150000, 50000, 20000, 120000], {"capacity_kwth": "40000"}, "12074390.84", "1679123.70"),
    ],
)
def test_a_large_customer_passes_the_zones_once_a_year_unless_it_heats_a_block(gigajoules, inputs, net, vat):
    assert_near(by_quarter(gigajoules, **inputs), net, vat, "0.35")


def test_a_single_reading_a_year_is_shared_among_the_quarterly_prices():
    answer = answer_to(request_for("nl-large", *YEAR, "8000 GJ", inputs={"capacity_kwth": "900"}))
    assert_near(answer, "358343.68", "53595.33", "0.35")


@pytest.mark.parametrize(
    ("tariff", "kwth", "use", "net", "vat"),
    [
        ("nl-large", "230.9", "0 GJ", "497.31", "104.44"),
        ("nl-large", "231", "0 GJ", "509.71", "107.04"),
        ("nl-large", "371", "0 GJ", "747.01", "156.87"),
        ("nl-large", "999.5", "0 GJ", "1466.72", "308.01"),
        ("nl-large", "1000", "0 GJ", "1465.46", "307.75"),
        ("nl-small", "100", "60 GJ", "1997.74", "419.53"),
    ],
)
def test_a_dutch_band_includes_its_start_and_excludes_its_end(tariff, kwth, use, net, vat):
    assert_near(answer_to(request_for(tariff, use=use, inputs={"capacity_kwth": kwth})), net, vat, "0.03")


def test_three_days_of_february_pay_three_twenty_eighths():
    answer = answer_to(request_for("nl-large", "2022-02-26", "2022-02-28", inputs={"capacity_kwth": "2000"}))
    assert_near(answer, "292.22", "61.37", "0.03")


@pytest.mark.parametrize(
    ("use", "net", "vat"), [("1000 GJ", "50637.61", "7444.18"), ("5200 GJ", "176740.55", "28369.03")]
)
def test_the_surcharge_falls_on_a_year_of_fewer_than_600_hours_only(use, net, vat):
    inputs = {"capacity_kwth": "750", "operating_hours_surcharge": True}
    assert_near(answer_to(request_for("nl-small", *YEAR, use, inputs=inputs)), net, vat, "0.35")


def test_a_bivalent_connection_pays_its_agreed_price_and_without_one_the_sheets():
    request = request_for("nl-large", use="6000 GJ", inputs={"capacity_kwth": "2000", "bivalent": True})
    assert of_charge(answer_to(request), "heat") == ["179868.78", "24408.78"]  # 4,977 × 36.14 and 1,023 × 23.86
    agreed = answer_to(request | {"agreed_prices": {"heat": {"price": "30", "unit": "EUR/GJ"}}})
    assert of_charge(agreed, "heat") == ["180000.00"]


@pytest.mark.parametrize(
    ("dwelling", "last", "use", "gross"),
    [
        ("house", "2022-12-31", "9000 kWh", "762.30"),
        ("house", "2022-01-31", "750 kWh", "63.53"),
        ("apartment", "2022-01-31", "625 kWh", "52.94"),
    ],
)
def test_brugge_comes_to_the_sheets_year_and_first_advances(dwelling, last, use, gross):
    request = request_for("be-brugge", last=last, use=use, inputs={"dwelling": dwelling}, vat_percent="21")
    assert answer_to(request)["gross"] == gross


@pytest.mark.parametrize(("business", "vat"), [(False, "80.33"), (True, "94.19")])
def test_belgian_vat_falls_later_for_a_business_than_for_a_household(business, vat):
    request = request_for("be-brugge", *YEAR, "9000 kWh", inputs={"dwelling": "house"}, business=business)
    assert_near(answer_to(request), "630.00", vat, "0.05")


def test_someone_entitled_since_march_gets_the_social_tariff_from_july():
    inputs = {"dwelling": "house", "social_tariff_from": "2022-03-01"}
    series = {"social_tariff_ct_per_kwh": {"2022-07-01": "2.918", "2022-10-01": "3.208"}}
    answer = answer_to(request_for("be-brugge", *YEAR, "9000 kWh", inputs=inputs, series=series))
    assert_near(answer, "486.32", "71.70", "0.05")
    assert of_charge(answer, "social_tariff", "from") == ["2022-07-01", "2022-10-01"]


@pytest.mark.parametrize(
    ("month", "kw", "yearly_mwh", "use", "volume", "net", "vat"),
    [
        ("01", "400", "1300", "200 MWh", "4500", "135568.22", "33892.05"),
        ("01", "80", "249.5", "40 MWh", "650", "26513.64", "6628.41"),
        ("07", "400", "1300", "10 MWh", "900", "34248.22", "8562.05"),
    ],
)
def test_haninge_counts_discount_and_flow_in_the_cold_season_only(month, kw, yearly_mwh, use, volume, net, vat):
    inputs = {"subscribed_kw": kw, "reference_volume_mwh": yearly_mwh}
    days = f"2022-{month}-01", f"2022-{month}-31"
    request = request_for("se-haninge", *days, use, inputs=inputs, volume_m3=volume, series=MEAN_FLOW)
    assert_near(answer_to(request), net, vat, "0.03")


@pytest.mark.parametrize(("vat_percent", "gross"), [(None, "5128.61"), ("19", "5703.78")])
def test_a_berlin_year_of_one_cubic_metre_an_hour_costs_the_printed_price(vat_percent, gross):
    request = request_for("de-berlin", "2023-01-01", "2023-12-31", inputs={"flow_m3h": "1"}, vat_percent=vat_percent)
    answer = answer_to(request)
    assert (answer["net"], answer["gross"]) == ("4793.09", gross)


@pytest.mark.parametrize(
    ("use", "inputs", "loss", "net", "vat"),
    [
        ("300 MWh", {"hot_water_kw": "40"}, "2", "29189.89", "3235.09"),
        ("1080 GJ", {"natur_mix": True}, None, "36278.53", "3814.37"),
    ],
)
def test_a_berlin_year_from_april_runs_through_every_list_and_the_vat_cut(use, inputs, loss, net, vat):
    inputs = {"flow_m3h": "2.5", **inputs}
    request = request_for("de-berlin", "2022-04-01", "2023-03-31", use, inputs=inputs, water_loss_m3=loss)
    assert_near(answer_to(request), net, vat, "0.10")


def test_a_year_with_29_february_bills_every_day_once():
    answer = answer_to(request_for("de-berlin", "2024-01-01", "2024-12-31", "100000 kWh", inputs={"flow_m3h": "1"}))
    assert_near(answer, "9822.69", "1451.71", "0.10")
    assert of_charge(answer, "base_heating") == ["1191.72", "3601.37"]  # 91 and 275 of 366 days


@pytest.mark.parametrize(("use", "net"), [("100000 GJ", "1094167.00"), ("1000 MWh", "39390.00"), ("1000 kWh", "39.39")])
def test_a_berlin_meter_pays_the_price_printed_for_its_unit(use, net):
    answer = answer_to(request_for("de-berlin", "2023-02-01", "2023-02-28", use, inputs={"flow_m3h": "1"}))
    assert of_charge(answer, "heat") == [net]


def test_berlins_emission_price_stays_when_its_index_is_replaced():
    answer = answer_to(request_for("de-berlin", "2023-01-01", "2023-01-31", "100 MWh", inputs={"flow_m3h": "1"}))
    assert of_charge(answer, "emission") == ["1090.60"]
    assert of_charge(answer, "emission", "versions") == [["de-berlin 2022-2", "de-berlin 2022-3"]]
