import pytest

from tariffs.errors import RefusedError
from tests.tariffs.answers import answer_to, of_charge, request_for

LARGE = request_for("nl-large", inputs={"capacity_kwth": "2000"})
HANINGE = request_for("se-haninge", use="1 MWh", inputs={"subscribed_kw": "5"}, volume_m3="20")
SOCIAL = {"dwelling": "house", "social_tariff_from": "2022-07-01"}

pytestmark = pytest.mark.django_db


def used(first, last, energy="1", unit="GJ"):
    return {"from": first, "to": last, "energy": energy, "unit": unit}


@pytest.mark.parametrize(
    ("request_", "reason"),
    [
        ("nl-large", "A request is a JSON object"),
        (LARGE | {"tariff": "nl-larg"}, "Did you mean nl-large?"),
        (LARGE | {"version": "2030"}, "nl-large has no version 2030"),
        (LARGE | {"to": "2021-12-31"}, "is before “from”"),
        (LARGE | {"to": "31-01-2022"}, "to: “31-01-2022” is not a date"),
        (LARGE | {"to": "2060-01-01"}, "at most 30 years"),
        (LARGE | {"busines": True}, "Did you mean business?"),
        (LARGE | {"vat_percent": "121"}, "vat_percent"),
        (LARGE | {"inputs": {}}, "needs capacity_kwth"),
        (LARGE | {"inputs": {"capacity_kwt": "1"}}, "Did you mean capacity_kwth?"),
        (LARGE | {"inputs": {"capacity_kwth": "2,000"}}, "“2,000” is not a number"),
        (LARGE | {"inputs": {"capacity_kwth": "-1"}}, "at least 0 kWth"),
        (LARGE | {"inputs": {"capacity_kwth": "10", "additional_kwth": "11"}}, "at most 10 kWth"),
        (LARGE | {"inputs": {"capacity_kwth": "10", "block_heating": "maybe"}}, "neither yes nor no"),
        (LARGE | {"usage": []}, "does not cover 2022-01-01 to 2022-01-31"),
        (LARGE | {"usage": [used("2022-01-01", "2022-01-30")]}, "does not cover 2022-01-31"),
        (LARGE | {"usage": [used("2022-01-01", "2022-02-01")]}, "outside the period"),
        (LARGE | {"usage": [used("2022-01-01", "2022-01-15"), used("2022-01-15", "2022-01-31")]}, "overlaps"),
        (LARGE | {"usage": [used("2022-01-01", "2022-01-31", "-1")]}, "usage / 1 / energy: -1 is negative"),
        (LARGE | {"usage": [used("2022-01-01", "2022-01-31", unit="kW")]}, "not a unit of energy"),
        (LARGE | {"usage": [used("2022-01-01", "2022-01-31", "9" * 15)]}, "too large"),
        (LARGE | {"used_earlier": {"energy": "5", "unit": "GJ"}}, "used_earlier: no day of 2022"),
        (LARGE | {"agreed_prices": {"haet": {"price": "1", "unit": "EUR/GJ"}}}, "Did you mean heat?"),
        (LARGE | {"agreed_prices": {"heat": {"price": "1", "unit": "EUR/kW"}}}, "The units do not match"),
        (LARGE | {"agreed_prices": {"heat": {"price": "1", "unit": "SEK/GJ"}}}, "currency is EUR"),
        (request_for("nl-large", "2022-12-01", "2023-01-31", inputs=LARGE["inputs"]), "version for 2023-01-01"),
        (request_for("de-berlin", inputs={"flow_m3h": "1"}), "no published version for 2022-01-01"),
        (request_for("nl-small", inputs={"capacity_kwth": "200"}), "no price for 200 kWth"),
        (request_for("nl-small", use="29277 GJ", inputs={"capacity_kwth": "750"}), "no price for 29277 GJ"),
        (request_for("be-brugge", inputs={"dwelling": "castle"}), "not one of house, apartment"),
        (request_for("be-brugge", "2022-07-01", "2022-07-31", "1 kWh", inputs=SOCIAL), "social_tariff_ct_per_kwh"),
        (HANINGE, "network_m3_per_mwh has no value for 2022-01-01"),
        (HANINGE | {"series": {"network_m3_per_kwh": "20"}}, "Did you mean network_m3_per_mwh?"),
        (HANINGE | {"usage": LARGE["usage"], "series": {"network_m3_per_mwh": "20"}}, "volume_m3"),
        (HANINGE | {"inputs": {"subscribed_kw": "4"}}, "subscribed_kw is 4"),
    ],
)
def test_a_request_that_cannot_be_priced_is_refused_with_its_cause(request_, reason):
    with pytest.raises(RefusedError) as refusal:
        answer_to(request_)
    assert reason in str(refusal.value)


def test_a_request_in_an_unknown_language_is_refused():
    with pytest.raises(RefusedError, match="language"):
        answer_to(LARGE | {"language": "dk"})


def test_earlier_use_moves_a_quote_up_the_zones_without_being_billed():
    request = request_for("nl-large", "2022-04-01", "2022-06-30", "2000 GJ", inputs=LARGE["inputs"])
    answer = answer_to(request | {"used_earlier": {"energy": "1000", "unit": "MWh"}})
    assert of_charge(answer, "heat", "quantity") == ["1377", "623"]


def test_the_last_gigajoule_with_a_known_price_is_still_billed():
    answer = answer_to(request_for("nl-small", use="29276 GJ", inputs={"capacity_kwth": "750"}))
    assert of_charge(answer, "heat", "quantity") == ["4977", "24299"]


def test_a_version_asked_for_by_name_prices_any_day():
    answer = answer_to(request_for("nl-large", use="10 GJ", inputs=LARGE["inputs"], version="2022-Q4"))
    assert of_charge(answer, "heat") == ["654.50"]


def test_a_dutch_reader_gets_the_sheets_own_labels():
    assert of_charge(answer_to(LARGE | {"language": "nl"}), "boiler_fee", "label") == ["Vermeden kosten ketel"]
