from decimal import Decimal

import pytest

from tariffs.errors import RefusedError
from tests import clerk
from tests.scenarios.arithmetic import cents, register
from tests.scenarios.test_netherlands import quarterly


def settled(business, *readings):
    business.readings("A", quarterly(*readings))
    business.settle(2022)
    return business.settlement()


def test_change_of_tariff_carries_the_running_total_on(business):
    business.contract("A", "nl-small")
    clerk.change("2022-07-01", "nl-large")

    heat = [cents(4500, "32.57"), cents(477, "46.19"), cents(23, "33.91"), cents(2000, "53.17")]
    assert sum(settled(business, 0, 3000, 4500, 5000, 7000).nets("heat")) == sum(heat)


def test_capacity_entered_late_holds_until_the_next_change_only(business):
    business.contract("A", "nl-large")
    clerk.change("2022-07-01", capacity_kwth="3000")
    clerk.change("2022-10-01", capacity_kwth="2000")
    clerk.change("2022-04-01", capacity_kwth="2500")

    months = [cents(kwth, "0.6783333") for kwth in (2000, 2500, 3000, 2000)]
    assert sum(settled(business, 0, 0, 0, 0, 0).nets("boiler_fee")) == 3 * sum(months)


def test_fact_entered_late_leaves_a_later_change_standing(business):
    business.contract("A", "de-berlin", start="2023-01-01")
    clerk.change("2023-10-20", flow_m3h="3")
    clerk.change("2023-03-15", flow_m3h="2")
    business.readings("A", {"2023-01-01": 0, "2024-01-01": 0})
    business.settle(2023)

    # 73, 219 and 73 days are one, three and one fifths of the year.
    fifths = [(1, 0, 1), (2, 1, 4), (3, 4, 5)]
    parts = [cents(flow, "4793.09", to, per=5) - cents(flow, "4793.09", since, per=5) for flow, since, to in fifths]
    assert business.settlement().nets("base_heating") == parts


def test_flag_set_in_july_counts_from_july(business):
    business.contract("A", "nl-large")
    clerk.change("2022-07-01", block_heating="yes")

    first_half = [cents(4000, "36.14"), cents(977, "37.13"), cents(1023, "24.89")]
    second_half = [cents(1000, "46.19"), cents(3000, "65.45")]
    assert settled(business, 0, 4000, 6000, 7000, 10000).nets("heat") == first_half + second_half


def test_agreed_prices_follow_one_another_and_then_the_sheet_applies_again(business):
    business.contract("A", "nl-large", bivalent="yes", agreed_heat="30.25")
    with pytest.raises(RefusedError, match="would be lost after 2022-06-30"):
        clerk.agree("28", "2022-04-01", "2022-06-30")
    clerk.agree("28", "2022-04-01")
    clerk.agree("28", "2022-04-01", "2022-09-30")

    heat = [cents(4000, "30.25"), cents(2000, 28), cents(1000, 28), cents(3000, "53.17")]
    assert settled(business, 0, 4000, 6000, 7000, 10000).nets("heat") == heat


def test_use_on_the_wrong_side_of_4977_gj_is_flagged(business):
    years = {"A": ("nl-small", 4978), "B": ("nl-small", 4977), "C": ("nl-large", 4977), "D": ("nl-large", 4978)}
    for connection, (tariff, use) in years.items():
        business.contract(connection, tariff)
        business.readings(connection, {"2022-01-01": 0, "2023-01-01": use})
    for connection, tariff, use in [("E", "nl-small", 2500), ("F", "nl-large", 100)]:
        business.contract(connection, tariff)
        business.readings(connection, register("2022-01", [use, use]))

    flags = clerk.flags("tariff", today="2023-01-16")
    assert set(flags) == {"A", "C", "E"}
    assert "4,978 GJ, and nl-small is for a yearly use up to 4,977 GJ" in flags["A"]
    clerk.change("2023-01-01", "nl-large")
    assert set(clerk.flags("tariff", today="2023-01-16")) == {"C", "E"}


def entitle(business, *rows, refused=False):
    file = business.file([dict(zip(("customer_number", "from", "until"), row, strict=True)) for row in rows])
    return business.command("import_entitlements", file, refused=refused)


@pytest.fixture
def household(business):
    business.series("social_tariff_ct_per_kwh", {"2022-07-01": "2.918", "2022-10-01": "3.208"})
    business.contract("A")
    return business


def test_social_tariff_applies_from_and_until_its_dates_but_not_before_july(household):
    entitle(household, ("C-A", "2022-04-01", "2022-09-30"))

    settlement = settled(household, 0, 4000, 5000, 5500, 9000)
    assert (settlement.nets("social_tariff"), sum(settlement.nets("heat"))) == ([Decimal("14.59")], 595)


def test_list_passes_over_those_who_object_and_can_be_imported_twice(household):
    household.contract("B", objects_to_data_exchange="yes")
    household.readings("B", quarterly(0, 4000, 5000, 5500, 9000))
    household.readings("A", quarterly(0, 4000, 5000, 5500, 9000))
    rows = [("C-A", "2022-07-01", ""), ("C-B", "2022-07-01", "")]
    first, second = entitle(household, *rows), entitle(household, *rows)
    household.settle(2022)

    assert "object to the exchange of their data: 1" in first.err
    assert ("1 new" in first.out, "1 unchanged" in second.out) == (True, True)
    assert [one["net"] for one in household.invoices()] == ["476.87", "630.00"]  # 350.00 + 14.59 + 112.28


@pytest.mark.parametrize(
    ("earlier", "later", "social"),
    [
        (("2022-07-01", ""), ("2022-07-01", "2022-09-30"), "14.59"),
        (("2022-07-01", ""), ("2022-08-01", "2022-08-31"), "126.87"),
        (("2022-09-01", "2022-12-31"), ("2022-07-01", "2022-09-30"), "126.87"),
    ],
)
def test_later_list_ends_an_entitlement_only_by_naming_its_first_day(household, earlier, later, social):
    entitle(household, ("C-A", *earlier))
    entitle(household, ("C-A", *later))

    assert sum(settled(household, 0, 4000, 5000, 5500, 9000).nets("social_tariff")) == Decimal(social)


def test_list_ends_an_entitlement_that_came_with_the_contract(household):
    household.contract("A", social_tariff_from="2022-07-01")
    entitle(household, ("C-A", "2022-07-01", "2022-09-30"))

    assert settled(household, 0, 4000, 5000, 5500, 9000).nets("social_tariff") == [Decimal("14.59")]


def test_list_with_bad_rows_is_refused_whole(household):
    household.contract("B", "nl-small")
    rows = [("C-A", "2022-07-01", ""), ("C-X", "2022-07-01", ""), ("C-B", "2022-07-01", "")]
    refusal = entitle(household, *rows, ("C-A", "2022-07-02", "2022-07-01"), refused=True).refusal

    assert all(cause in refusal for cause in ("no customer C-X", "C-B has no contract", "is before from"))
    assert not clerk.contract().facts.filter(name="social_tariff_from")
