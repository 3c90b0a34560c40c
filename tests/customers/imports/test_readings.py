from decimal import Decimal

import pytest

from customers.models import Reading
from tariffs.audit import Actor


@pytest.fixture
def house(business):
    business.contract("A")
    return business


def stored():
    return [(f"{one.read_at:%Y-%m-%d %H:%M}", one.energy) for one in Reading.objects.order_by("read_at")]


def test_reading_without_a_time_is_at_the_start_of_the_suppliers_day(house):
    house.readings("A", {"2022-01-01": 1, "2022-07-01": 2, "2022-08-01T00:00:00Z": 3})

    assert stored() == [("2021-12-31 23:00", 1), ("2022-06-30 22:00", 2), ("2022-08-01 00:00", 3)]


def test_same_file_twice_changes_nothing(house):
    energy = {"2022-01-01": "5347.6144578313312345", "2022-02-01": 6000}
    house.readings("A", energy)

    assert "0 new, 0 changed, 2 unchanged" in house.readings("A", energy).out
    assert Reading.history.count() == 2


def test_another_value_corrects_the_reading_and_the_history_keeps_both(house, admin_user):
    house.readings("A", {"2022-01-01": 100}, volume_m3={"2022-01-01": 7})
    path = house.file([{"meter": "A", "read_at": "2022-01-01", "energy": 110}])

    assert "1 changed" in house.command("import_readings", path, "--user", admin_user.username).out
    assert [(one.energy, one.volume_m3, one.history_user) for one in Reading.history.all()] == [
        (110, 7, admin_user),
        (100, 7, None),
    ]


@pytest.mark.parametrize("change", [{"energy": Decimal(90), "origin": "staff"}, {"state": "rejected"}])
def test_old_file_sent_again_does_not_undo_what_staff_did(house, change):
    house.readings("A", {"2022-01-01": 900})
    reading = Reading.objects.get()
    vars(reading).update(change)
    Actor(None, "Checked on site").save(reading)

    assert "1 unchanged" in house.readings("A", {"2022-01-01": 900}).out
    assert Reading.objects.values(*change).get() == change


def test_old_file_sent_again_does_not_undo_a_later_file_unless_told_to(house):
    old = {"2022-01-01": 900, "2022-02-01": 1000}
    house.readings("A", old)
    house.readings("A", {"2022-02-01": 1100})
    path = house.file([{"meter": "A", "read_at": day, "energy": energy} for day, energy in [*old.items()] * 2])

    again = house.command("import_readings", path)
    assert "0 changed, 4 unchanged" in again.out
    assert "corrected by a later file: 2, the first in row 3" in again.err
    assert [energy for _, energy in stored()] == [900, 1100]

    assert "1 changed" in house.command("import_readings", path, "--undo-corrections").out
    assert [energy for _, energy in stored()] == [900, 1000]


def test_register_that_was_filled_in_later_can_be_corrected(house):
    for volume in ("", 7, 8):
        house.readings("A", {"2022-01-01": 100}, volume_m3={"2022-01-01": volume})

    assert Reading.objects.get().volume_m3 == 8


@pytest.mark.parametrize("order", [1, -1])
def test_hour_that_comes_twice_in_autumn_keeps_both_readings(house, order):
    clock = [("01:00", 10), ("02:00", 11), ("02:00", 12), ("03:00", 13)][::order]
    path = house.file([{"meter": "A", "read_at": f"2022-10-30 {at}", "energy": value} for at, value in clock])
    house.command("import_readings", path)

    assert "4 unchanged" in house.command("import_readings", path).out
    assert stored() == [
        ("2022-10-29 23:00", 10),
        ("2022-10-30 00:00", 11),
        ("2022-10-30 01:00", 12),
        ("2022-10-30 02:00", 13),
    ]


def test_file_in_its_own_layout_and_unit_is_billed_in_the_meters_unit(house):
    path = house.file([{"Nr": "A", "Day": "2022-01-01", "Heat": 1}, {"Nr": "A", "Day": "2023-01-01", "Heat": 10}])
    house.command("import_readings", path, "--columns", "meter=Nr,read_at=Day,energy=Heat", "--unit", "mwh")
    house.settle(2022)

    assert house.settlement()["net"] == "630.00"


def test_meter_is_found_though_a_spreadsheet_dropped_its_zeros(business):
    business.contract("A", meter="00123")
    business.readings("123", {"2022-01-01": 1})

    assert Reading.objects.get().meter.number == "00123"


def test_every_bad_row_is_named_with_its_cause_and_nothing_is_stored(house):
    good = {"meter": "A", "read_at": "2022-01-01", "energy": 1, "unit": "kWh", "volume_m3": 1}
    bad = [
        ({"meter": "B"}, "There is no meter B"),
        ({"read_at": "yesterday"}, "yesterday"),
        ({"energy": ""}, "energy is empty"),
        ({"energy": "much"}, "is not a number"),
        ({"energy": "1e40"}, "too large"),
        ({"volume_m3": -1}, "cannot be negative"),
        ({"unit": "kW"}, "kW"),
        ({"energy": 2}, "another value for the same moment"),
    ]
    path = house.file([good, *(good | change for change, _ in bad)])

    *faults, last = house.command("import_readings", path, refused=True).refusal.splitlines()

    for number, (fault, (_, cause)) in enumerate(zip(faults, bad, strict=True), 3):
        assert fault.startswith(f"{path.name}, row {number}: ")
        assert cause in fault
    assert last == "Nothing was stored."
    assert Reading.objects.count() == Reading.history.count() == 0


def test_every_register_is_stored_with_its_history(house, admin_user):
    registers = {"energy": 1, "volume_m3": 2, "water_loss_m3": 3, "supply_m3c": 4, "return_m3c": 5}
    path = house.file([{"meter": "A", "read_at": "2022-01-01", **registers}])
    house.command("import_readings", path, "--user", admin_user.username)

    entry = Reading.objects.get().history.get()
    assert Reading.objects.values(*registers).get() == Reading.history.values(*registers).get() == registers
    assert (entry.history_type, entry.history_user, entry.origin) == ("+", admin_user, "remote")
    assert path.name in entry.history_change_reason


def test_correction_takes_back_what_was_said_about_the_old_value(house):
    house.readings("A", {"2022-01-01": 900})
    Reading.objects.update(state="rejected")
    house.readings("A", {"2022-01-01": 90})

    assert Reading.objects.values_list("energy", "state").get() == (90, "accepted")


def test_file_that_starts_in_the_second_autumn_hour_does_not_correct_the_first(house):
    house.readings("A", {"2022-10-30T02:00+02:00": 11, "2022-10-30T02:00+01:00": 12})

    assert "0 changed, 1 unchanged" in house.readings("A", {"2022-10-30 02:00": 12}).out
