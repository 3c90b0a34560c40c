from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

from tariffs.engine.periods import Period
from tariffs.engine.pricing import price
from tariffs.engine.profile import Profile
from tariffs.engine.usage import Usage, Use
from tariffs.engine.vat import VatRules
from tests.tariffs.engine.small_tariffs import DEGREE_DAYS, bands, case, changes, charge, version

DAYS = st.dates(date(2023, 1, 1), date(2025, 3, 1))
EDGES = st.lists(DAYS, min_size=3, max_size=6, unique=True).map(sorted)
AMOUNTS = st.decimals(0, 100_000, places=3)
PROFILES = st.sampled_from([[], DEGREE_DAYS, ["1", *"0" * 11]]).map(Profile.parse)


def zoned(name, start, first_zone):
    return version(
        name,
        start,
        profile=DEGREE_DAYS,
        tables={"steps": bands("MWh", "EUR/MWh", (0, 5, first_zone), (5, 40, "61.07"), (40, None, "33.33"))},
        charges={
            "heat": charge("use", "zones(steps)"),
            "meter": charge("monthly", "35.54311", "EUR/month"),
            "base": charge("yearly", "4793.09", "EUR/year"),
            "levy": charge("year_end", "2", "%", quantity="amount(base)"),
        },
    )


VERSIONS = [zoned("first", "2023-01-01", "90.01"), zoned("second", "2024-02-15", "120.99")]
VAT = VatRules({"heat": changes({"2023-01-01": Decimal(7), "2024-04-01": Decimal(19)})})


@given(EDGES, AMOUNTS)
def test_cutting_a_period_anywhere_changes_its_total_by_rounding_only(edges, kwh):
    whole = case(VERSIONS, Period(edges[0], edges[-1]), kwh, vat=VAT)
    bills = [price(replace(whole, period=part)) for part in whole.period.cut(edges)]
    uncut = price(whole)
    roundings = sum(len(bill.lines) for bill in [uncut, *bills])
    assert abs(sum(bill.net for bill in bills) - uncut.net) <= Decimal("0.005") * roundings
    assert abs(sum(bill.vat for bill in bills) - uncut.vat) <= Decimal("0.005") * roundings


@given(EDGES, AMOUNTS, PROFILES)
def test_use_is_never_lost_in_spreading(edges, gigajoules, profile):
    period = Period(edges[0], edges[-1])
    usage = Usage((Use.during(period, gigajoules, "GJ"),))
    parts = [usage.total("energy", part, profile) for part in period.cut(edges)]
    assert sum(parts) == gigajoules * 1000
    assert min(parts) >= 0


@given(EDGES, AMOUNTS)
def test_the_lines_of_a_bill_hold_all_of_the_use(edges, kwh):
    bill = price(case(VERSIONS, Period(edges[0], edges[-1]), kwh, vat=VAT))
    assert sum(line.quantity for line in bill.lines if line.charge == "heat") * 1000 == kwh


@given(DAYS, st.integers(1, 800), st.lists(DAYS))
def test_cutting_loses_no_day_and_counts_none_twice(start, length, cuts):
    period = Period(start, start + timedelta(length))
    for parts in (period.cut(cuts), period.months(), period.years()):
        days = [part.start + timedelta(n) for part in parts for n in range(part.days)]
        assert days == [start + timedelta(n) for n in range(length)]


@given(st.sampled_from([2023, 2024]), st.lists(DAYS, max_size=20), st.decimals(1, 100_000, places=2))
def test_the_parts_of_a_year_add_up_to_exactly_the_yearly_price(year, cuts, yearly):
    tariff = version(charges={"base": charge("yearly", str(yearly), "EUR/year")})
    assert sum(price(case(tariff, part)).net for part in Period.year_of(date(year, 1, 1)).cut(cuts)) == yearly
