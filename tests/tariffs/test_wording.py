import re
from decimal import Decimal
from fractions import Fraction
from math import floor

import pytest

from tariffs.engine.pricing import price
from tariffs.errors import RefusedError
from tariffs.wording import Wording, explanation_text
from tests.tariffs.answers import answer_to, of_charge, request_for
from tests.tariffs.engine.small_tariffs import JANUARY, case, charge, version
from tests.tariffs.samples.random_requests import TARIFFS, random_request

NUMBER = r"(\d[\d,]*(?:\.\d+)?)"
LARGE = {"capacity_kwth": "2000"}
SPREAD = "The use between two readings is divided over the days by the seasonal profile."

pytestmark = pytest.mark.django_db


def explained(name, *arguments, **more):
    return of_charge(answer_to(request_for(*arguments, **more)), name, "explanation")


def test_use_that_crosses_a_zone_limit_names_the_limit_on_both_lines():
    earlier = {"energy": "4000", "unit": "GJ"}
    assert explained("heat", "nl-large", "2022-04-01", "2022-06-30", "2000 GJ", inputs=LARGE, used_earlier=earlier) == [
        "977 GJ up to the 4,977 GJ zone limit × € 37.13.",
        "1,023 GJ in the zone from 4,977 GJ to 29,276 GJ × € 24.89.",
    ]


def test_a_monthly_fee_names_its_band_and_its_days():
    assert explained("metering", "nl-large", "2022-02-26", "2022-04-30", inputs=LARGE) == [
        "€ 187.34 a month, for 3 of 28 days + 2 months. "
        "2,000 kWth (connected capacity) falls in the band from 1,478 kWth to 2,309 kWth."
    ]


def test_an_agreed_price_says_so():
    agreed = {"heat": {"price": "30.50", "unit": "EUR/GJ"}}
    assert explained("heat", "nl-large", use="10 GJ", inputs=LARGE, agreed_prices=agreed) == [
        "10 GJ × € 30.50. This is the price agreed in your contract."
    ]


def test_brugge_says_why_the_ceiling_applies_and_that_use_was_spread():
    assert explained("heat", "be-brugge", last="2022-12-31", use="9000 kWh", inputs={"dwelling": "house"})[0] == (
        "4,050 kWh × 7.00 ct. Applied: the ceiling. The formula comes to 13.2023 ct/kWh all in for a house; "
        f"the price is kept between 3.00 ct/kWh and 7.00 ct/kWh. {SPREAD}"
    )


def test_berlins_emission_line_shows_the_factor_and_the_meters_own_unit():
    assert explained("emission", "de-berlin", "2023-02-01", "2023-02-28", "36 GJ", inputs={"flow_m3h": "1"}) == [
        "10,000 kWh × 1.0906 ct. Price: 1.558 ct/kWh (emission price) × 0.7000 (allocation factor) = 1.0906 ct/kWh. "
        "Metered as 36 GJ."
    ]


def haninge_flow(use):
    more = {"inputs": {"subscribed_kw": "400"}, "volume_m3": "4500", "series": {"network_m3_per_mwh": "20"}}
    return explained("flow", "se-haninge", use=use, **more)[0]


def test_the_flow_fee_shows_how_much_water_was_too_much():
    assert haninge_flow("200 MWh") == (
        "500 m³ × SEK 4.00. Quantity: 4,500 m³ (water through the meter) − 20 m³/MWh (the network's mean) "
        "× 200 MWh (heat used) = 500 m³."
    )


def test_the_flow_fee_of_a_gj_meter_can_be_redone_without_converting_units():
    assert "20 m³/MWh (the network's mean) × 200 MWh" in haninge_flow("720 GJ")


def test_use_on_a_gj_and_an_mwh_meter_is_not_said_to_be_metered_in_kwh():
    usage = [
        {"from": "2022-01-01", "to": "2022-01-15", "energy": "36", "unit": "GJ"},
        {"from": "2022-01-16", "to": "2022-01-31", "energy": "10", "unit": "MWh"},
    ]
    assert "kWh" not in explained("heat", "nl-large", inputs=LARGE, usage=usage)[0]


def test_the_working_of_a_rebate_keeps_its_minus_sign():
    parameters = {"base": {"value": "10", "unit": "EUR/MWh"}, "share": {"value": "0.2"}}
    rebate = version(parameters=parameters, charges={"rebate": charge("use", "-(base * share)")})
    text = explanation_text(price(case(rebate, JANUARY, 1000)).lines[0].explanation)
    assert "Price: 10 €/MWh (base) × 0.2 (share) = −2 €/MWh" not in text


@pytest.mark.parametrize(("language", "text"), [("en", "−€ 1,234.50"), ("de", "−1.234,50 €"), ("nl", "−€ 1.234,50")])
def test_an_amount_is_written_as_its_reader_writes_it(language, text):
    assert Wording(language).figure(Decimal("-1234.5"), "EUR") == text


def figure(text):
    return Fraction(text.replace(",", ""))


def to_cents(amount):
    return Fraction(floor(amount * 100 + Fraction(1, 2)), 100)


def redone(explanation):
    """The size of the amount that a customer gets from the first sentence, with a calculator."""
    sentence = explanation.split(". ")[0]
    if timed := re.search(rf"{NUMBER} a (month|year), for (.*)", sentence):
        shares = re.findall(r"(\d+) (?:of (\d+) days|month|year)", timed[3])
        unrounded = re.search(rf"unrounded \S+ {NUMBER}", explanation) or timed
        parts = [figure((unrounded if of else timed)[1]) * int(count) / int(of or 1) for count, of in shares]
        return sum(map(to_cents, parts)) if timed[2] == "month" else to_cents(sum(parts))
    quantity, unit_price = (figure(re.search(NUMBER, side)[1]) for side in sentence.split(" × "))
    return to_cents(quantity * unit_price / (100 if re.search(r" (ct|%)\.?$", sentence) else 1))


def random_lines(tariff):
    for seed in range(15):
        try:
            yield from answer_to(random_request(tariff, seed))["lines"]
        except RefusedError:
            continue


@pytest.mark.parametrize("tariff", TARIFFS)
def test_the_figures_in_an_explanation_give_the_amount_of_its_line(tariff):
    lines = list(random_lines(tariff))
    assert len(lines) > 10
    for line in lines:
        allowed = Fraction(2, 100) if "Rounded so that" in line["explanation"] else 0
        assert abs(redone(line["explanation"]) - abs(Fraction(line["net"]))) <= allowed, line


def test_the_figures_for_part_of_a_month_give_the_amount_of_its_line():
    for day in range(1, 31):
        (line,) = answer_to(request_for("nl-small", last=f"2022-01-{day:02}", inputs={"capacity_kwth": "40"}))["lines"]
        assert redone(line["explanation"]) == Fraction(line["net"]), line["explanation"]
