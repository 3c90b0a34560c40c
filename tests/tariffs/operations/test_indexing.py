"""The index values are invented. The amounts were worked out from the sheets' formulas, apart from the product."""

from datetime import date
from decimal import Decimal

import pytest

from tariffs.audit import Actor
from tariffs.errors import RefusedError
from tariffs.models import Series
from tariffs.operations.drafts import copy_version
from tariffs.operations.indexing import Replacement, index_again
from tariffs.price_sheets.content import price_sheet
from tariffs.price_sheets.rendering import as_html
from tests.tariffs.answers import answer_to, of_charge, request_for
from tests.tariffs.published import enter, prepared, values_of

pytestmark = pytest.mark.django_db

BOILER = ["boiler_base", "boiler_reduction", "boiler_large"]
BERLIN = ["base_price_heating", "base_price_hot_water", "energy_price", "natur_mix_price", "emission_price"]
BERLIN_AS_PRINTED = ["4793.09", "52.55", "3.939", "7.008", "1.558"]


def heat_price_of_1_gj(month):
    request = request_for("nl-small", f"{month}-01", f"{month}-31", "1 GJ", inputs={"capacity_kwth": "40"})
    return of_charge(answer_to(request), "heat")


def test_the_large_sheet_follows_six_quotes_and_in_january_wages_and_materials():
    enter("nl_ttf_quote", "2022-06-01", "9", "0.80", "0.90", "1.00", "1.10", "1.20", "1.30", "9")
    enter("nl_wages", "2020-10-01", *[100] * 12, *[103] * 6, *[105] * 6, 999)
    enter("nl_materials", "2020-10-01", *[120] * 12, *[132] * 12, 999)
    draft = prepared("nl-large 2022-Q4", "2023-01-01")
    # (1.05 + 0.00666 + supplement) ÷ 0.02927625, and the boiler fee × (1.04 + 1.10) ÷ 2
    assert values_of(draft, *(f"zone_{n}" for n in range(1, 6))) == ["51.45", "51.45", "39.17", "37.72", "37.34"]
    assert values_of(draft, *BOILER) == ["1.1110166", "0.0003834", "0.7258166"]


def test_gas_at_one_euro_gives_34_16_and_july_leaves_the_boiler_fee_alone():
    enter("nl_gas_price", "2023-07-01", "1.00")
    draft = prepared("nl-small 2022-H2", "2023-07-01")
    assert values_of(draft, "zone_1", "zone_3", *BOILER) == ["34.16", "21.88", "1.0383333", "0.0003583", "0.6783333"]


def test_a_missing_month_is_named():
    enter("nl_ttf_quote", "2022-10-01", 1, 1)
    enter("nl_ttf_quote", "2023-01-01", 1, 1, 1)
    with pytest.raises(RefusedError, match=r"^The series nl_ttf_quote has no value for December 2022\.$"):
        prepared("nl-large 2022-Q4", "2023-04-01")


@pytest.mark.parametrize(
    ("gas", "heat", "fixed"), [("0.09", "630.00", 0), ("0.038", "450.00", 90), ("0.002", "270.00", 0)]
)
def test_brugge_follows_its_parameters_within_its_range(gas, heat, fixed):
    small = dict.fromkeys(["cte", "opt", "od", "lp", "hef", "fonds", "fed"], "0.001")
    for name, value in {**small, "ttf": gas, "ovt": 78, "dime": 12}.items():
        enter(f"be_{name}", "2023-01-01", value)
    prepared("be-brugge 2022", "2023-01-01")
    house = request_for("be-brugge", "2023-01-01", "2023-12-31", "9000 kWh", inputs={"dwelling": "house"})
    answer = answer_to(house | {"version": "next"})
    assert of_charge(answer, "heat") == [heat]
    assert sum(map(Decimal, of_charge(answer, "fixed_part"))) == fixed


def test_berlins_prices_follow_the_five_factors_with_the_fuels_share():
    indices = {"coal": 300, "capital_goods": 115, "gas": 150, "oil": 100, "wood_chips": 90, "wood_pellets": 150}
    for name, value in {**indices, "wages": 104, "ecarbix": 80}.items():
        enter(f"de_{name}", "2022-01-01", value)
    draft = prepared("de-berlin 2022-3", "2023-04-01")
    steps = {step["name"]: step["new"]["number"] for step in draft.working}
    factors = {"gpf": "1.3125", "apf": "1.8958", "apf_natur_mix": "1.7544", "mpf": "1.6042", "epf": "10.4575"}
    assert {name: steps[name] for name in factors} == factors
    assert values_of(draft, *BERLIN, "water_loss_price") == ["5031.94", "55.17", "5.259", "9.014", "2.347", "9.83"]
    assert values_of(draft, "fuel_share", "fuel_share_natur_mix") == ["98.4", "98.8"]

    dates = {"start_date": date(2024, 4, 1), "end_date": None, "by": Actor(None, "Same prices")}
    copy, mend = copy_version(draft, name="copy", **dates), copy_version(draft, name="mend", supersede=True, **dates)
    assert values_of(copy, "fuel_share", "energy_price", "coal") == ["None", "5.259", "300.00"]
    assert ["98,4" in as_html(price_sheet(one)) for one in (mend, copy)] == [True, False]


def test_berlins_january_2023_version_replaces_an_index_and_comes_out_at_1_558():
    ecarbix = Replacement("de_co2_certificates", "de_ecarbix", ("carbon_base", Decimal("7.65")))
    draft = prepared("de-berlin 2022-2", "2023-01-16", replacement=ecarbix)
    assert values_of(draft, *BERLIN, "carbon") == [*BERLIN_AS_PRINTED, "53.11"]


def test_a_berlin_index_on_a_new_base_year_moves_no_price():
    Series.objects.create(name="coal_2021", interval="year")
    enter("coal_2021", "2021-01-01", 100)
    rebased = Replacement("de_coal", "coal_2021", ("coal_base", Decimal("39.75")))
    draft = prepared("de-berlin 2022-3", "2023-02-01", replacement=rebased)
    assert values_of(draft, *BERLIN, "coal") == [*BERLIN_AS_PRINTED, "100.00"]


@pytest.mark.parametrize(
    ("link_factor", "first", "months"), [(Decimal("0.8"), "2022-01-01", 9), (None, "2021-12-01", 10)]
)
def test_dutch_wages_that_go_on_under_a_new_base_move_no_price(link_factor, first, months):
    enter("nl_gas_price", "2023-01-01", 1)
    enter("nl_materials", "2020-10-01", *[120] * 24)
    enter("nl_wages", "2020-10-01", *[125] * 15)
    old = Series.objects.get(name="nl_wages")
    Series.objects.create(name="wages_2022", interval="month", continues=old, link_factor=link_factor)
    enter("wages_2022", first, *[100] * months)
    draft = prepared("nl-small 2022-H2", "2023-01-01", replacement=Replacement("nl_wages", "wages_2022"))
    assert values_of(draft, *BOILER) == ["1.0383333", "0.0003583", "0.6783333"]


def test_haninge_has_no_index_and_says_so():
    with pytest.raises(RefusedError, match="Copy the version and change its prices instead"):
        prepared("se-haninge 2022", "2023-01-01")


def test_a_revised_series_reaches_a_draft_on_request_and_a_published_price_never(publish):
    enter("nl_gas_price", "2023-07-01", "2.00")
    draft = prepared("nl-small 2022-H2", "2023-07-01")
    enter("nl_gas_price", "2023-07-01", "1.00")
    assert values_of(draft, "zone_1") == ["68.31"]
    publish(index_again(draft, by=Actor(None, "Revised")))
    enter("nl_gas_price", "2023-07-01", "3.00")
    with pytest.raises(RefusedError, match="is published"):
        index_again(draft, by=Actor(None, "Revised again"))
    assert heat_price_of_1_gj("2023-07") == ["34.16"]
