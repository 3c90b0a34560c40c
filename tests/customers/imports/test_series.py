from datetime import date
from decimal import Decimal

import pytest
import xlsxwriter

from tariffs.models import Network, Series, SeriesValue

MEAN = "network_m3_per_mwh"


def stored(name):
    values = SeriesValue.objects.filter(series__name=name).order_by("start_date", "hour")
    return [(str(one.start_date), one.value) for one in values]


def test_same_file_twice_changes_nothing_and_a_correction_is_in_the_history(business, admin_user):
    business.series(MEAN, {"2022-01-01": "20.5", "2022-02-01": 19})

    assert "0 new, 0 changed, 2 unchanged" in business.series(MEAN, {"2022-01-01": "20.5", "2022-02-01": 19}).out
    assert "1 changed" in business.series(MEAN, {"2022-02-01": 21}, "--user", admin_user.username).out
    assert stored(MEAN) == [("2022-01-01", Decimal("20.5")), ("2022-02-01", 21)]
    assert SeriesValue.history.latest().history_user == admin_user


def test_networks_own_mean_goes_before_the_suppliers_and_that_before_the_general_one(business):
    business.contract("A", "se-haninge", end="2022-03-31")
    days = ["2022-01-01", "2022-02-01", "2022-03-01", "2022-04-01"]
    business.readings("A", dict(zip(days, range(4), strict=True)), volume_m3=dict.fromkeys(days, 0))
    business.series(MEAN, dict.fromkeys(days[:3], 10))
    business.series(MEAN, dict.fromkeys(days[1:3], 20), "--supplier", "se")
    business.series(MEAN, {days[2]: 40}, "--network", Network.objects.get(supplier__code="se").code)
    business.settle(2022)

    assert sum(business.settlement().nets("flow")) == -4 * (10 + 20 + 40)


@pytest.mark.parametrize("order", [1, -1])
def test_hour_that_comes_twice_in_autumn_keeps_both_temperatures(business, order):
    clock = [("01:00", 9), ("02:00", 8), ("02:00", 7), ("03:00", 6)][::order]
    path = business.file([{"at": f"2022-10-30 {at}", "value": value} for at, value in clock])
    business.command("import_series", "outdoor_temperature", path, "--supplier", "se")

    hours = SeriesValue.objects.filter(series__name="outdoor_temperature").order_by("start_date", "hour")
    assert list(hours.values_list("hour", "value")) == [(23, 9), (0, 8), (1, 7), (2, 6)]


def test_every_bad_row_is_named_with_its_cause_and_nothing_is_stored(business):
    rows = [("2022-01-01", 1), ("soon", 1), ("2022-02-01", "n/a"), ("2022-03-01 12:00", 1), ("2022-01-01", 2)]
    path = business.file([{"at": at, "value": value} for at, value in rows])

    *faults, last = business.command("import_series", MEAN, path, refused=True).refusal.splitlines()

    causes = ["soon", "is not a number", "not the start of a day", "another value"]
    for number, (fault, cause) in enumerate(zip(faults, causes, strict=True), 3):
        assert fault.startswith(f"{path.name}, row {number}: ")
        assert cause in fault
    assert (last, stored(MEAN)) == ("Nothing was stored.", [])


def test_mistyped_name_with_one_value_starts_no_series(business):
    path = business.file([{"at": "2022-01-01", "value": 1}])

    assert f"Did you mean {MEAN}?" in business.command("import_series", MEAN[:-1], path, refused=True).refusal


@pytest.mark.parametrize(
    ("interval", "starts"),
    [
        ("month", {"2022-01": "2022-01-01", "2022M02": "2022-02-01", "2022MM12": "2022-12-01"}),
        (
            "quarter",
            {"2022-Q1": "2022-01-01", "2022Q2": "2022-04-01", "2022K3": "2022-07-01", "2022KW04": "2022-10-01"},
        ),
        ("year", {"2022": "2022-01-01", "2023JJ00": "2023-01-01"}),
    ],
)
def test_periods_are_read_as_statistics_offices_write_them(business, interval, starts):
    business.series("sample_index", dict.fromkeys(starts, 100))

    assert Series.objects.get(name="sample_index").interval == interval
    assert stored("sample_index") == [(start, 100) for start in starts.values()]


@pytest.mark.parametrize(
    ("name", "at", "cause"),
    [
        (MEAN, "2022", f"“2022” is a year, but {MEAN} has a value per month"),
        (MEAN, "2022-Q1", "is a quarter, but"),
        ("de_coal", "2022M01", "is a month, but"),
        ("outdoor_temperature", "2022-01", "has a value per hour"),
        (MEAN, "2022-13", "is not a month in the calendar"),
        ("social_tariff_ct_per_kwh", "2022Q5", "is not a quarter in the calendar"),
        ("de_coal", "0000", "is not in the years"),
    ],
)
def test_period_of_another_length_than_the_series_is_refused(business, name, at, cause):
    path = business.file([{"at": at, "value": 1}])

    assert cause in business.command("import_series", name, path, refused=True).refusal


def test_year_in_a_workbook_is_a_number_and_still_a_year(command, tmp_path):
    path = tmp_path / "coal.xlsx"
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["at", "value"])
        sheet.write_row(1, 0, [2022, 170.5])
    command("import_series", "de_coal", path)

    assert SeriesValue.objects.get(series__name="de_coal", start_date=date(2022, 1, 1)).value == Decimal("170.5")


def test_monthly_means_dated_at_the_months_end_are_refused_instead_of_applied_a_month_late(business):
    path = business.file([{"at": "2022-01-31", "value": 20}])

    assert "Give its month's first day" in business.command("import_series", MEAN, path, refused=True).refusal
