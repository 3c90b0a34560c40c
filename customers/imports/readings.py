"""Meter readings from a file. Sending the same data again changes nothing; another value is a correction."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import UTC, date, datetime
from decimal import Decimal
from itertools import islice
from pathlib import Path
from zoneinfo import ZoneInfo

from django.db import transaction
from django.utils import timezone

from customers.imports.modes import Mode, import_transaction
from customers.imports.outcome import Outcome
from customers.imports.reading_store import REGISTERS, Entry, Key, KnownMeter, ReadingStore, Shown
from customers.imports.tables import Column, Kind, ReadOptions, Row, Table, open_table
from customers.models import Meter, Reading
from customers.operations.screening import screen_meters
from tariffs.audit import Actor
from tariffs.engine.numbers import decimals, trimmed
from tariffs.engine.profile import midnight
from tariffs.engine.units import energy_unit

BATCH = 2000
PLACES = 12
COLUMNS = [
    Column("meter", Kind.TEXT, required=True),
    Column("read_at", Kind.MOMENT, required=True),
    Column("energy", Kind.NUMBER, required=True),
    Column("unit", Kind.TEXT),
    *(Column(name, Kind.NUMBER) for name in REGISTERS[1:]),
]


def import_readings(
    path: Path,
    options: ReadOptions,
    *,
    unit: str | None = None,
    mode: Mode = Mode.ALL_OR_NOTHING,
    by: Actor,
    report: Callable[[int, int], None],
) -> Outcome:
    """`unit` is for rows that name none; without it they are in their meter's unit."""
    table = open_table(path, COLUMNS, options)
    with import_transaction("readings", mode):
        store = _take_rows(table, unit, mode, by, report)
        doubted = screen_meters(store.touched_meters, at=timezone.now(), by=by)
    if doubted:
        meters = ", ".join(list(doubted)[:10]) + " and others" * (len(doubted) > 10)
        store.outcome.notes.append(
            f"Doubtful readings, to be reviewed before they are used: {doubted.total():,} ({meters})."
        )
    return store.outcome


def _take_rows(
    table: Table, unit: str | None, mode: Mode, by: Actor, report: Callable[[int, int], None]
) -> ReadingStore:
    """A row is stored long before the one that contradicts it may come, so leaving out both takes a second pass."""
    left_out: set[Key] = set()
    while True:
        with transaction.atomic():
            outcome = Outcome.of(table)
            store = ReadingStore(outcome, by, left_out)
            entries, done = _entries(table, unit, outcome), 0
            while batch := list(islice(entries, BATCH)):
                store.merge(batch)
                done += len(batch)
                report(min(done + outcome.bad, table.row_count), table.row_count)
            if mode is Mode.ALL_OR_NOTHING:
                outcome.refuse_if_faulty()
            if not store.disputed:
                return store
            transaction.set_rollback(True)
        left_out |= store.disputed


class _Meters:
    def __init__(self) -> None:
        rows = Meter.objects.values_list("pk", "number", "unit", "connection__network__supplier__time_zone")
        self.by_number = {
            number: KnownMeter(pk, number, unit, ZoneInfo(zone)) for pk, number, unit, zone in rows.iterator()
        }
        self.without_zeros = defaultdict(list)
        for number in self.by_number:
            if number.startswith("0") and number.isdigit():
                self.without_zeros[number.lstrip("0")].append(number)

    def find(self, number: str) -> KnownMeter:
        """Also a meter whose leading zeros a spreadsheet has dropped."""
        if number in self.by_number:
            return self.by_number[number]
        match self.without_zeros.get(number, []):
            case [only]:
                return self.by_number[only]
            case []:
                raise ValueError(f"There is no meter {number}.")
            case several:
                raise ValueError(f"Meter {number} could be {' or '.join(several)}. Write its leading zeros.")


def _entries(table: Table, unit: str | None, outcome: Outcome) -> Iterator[Entry]:
    meters = _Meters()
    repeated_hour: defaultdict[tuple[Key, datetime], list[Entry]] = defaultdict(list)
    for row in table:
        if row.problems:
            outcome.fault(row.number, *row.problems)
            continue
        try:
            entry, second_moment = _entry(row, meters, unit)
        except ValueError as error:
            outcome.fault(row.number, str(error))
            continue
        if second_moment:
            repeated_hour[entry.key, second_moment].append(entry)
        else:
            yield entry
    for (_, second_moment), entries in repeated_hour.items():
        yield from _in_repeated_hour(entries, second_moment)


def _in_repeated_hour(entries: list[Entry], second_moment: datetime) -> Iterator[Entry]:
    """The clock shows this time twice in autumn. A register only rises, so the higher reading is the later."""
    heights = {entry.shown.height() for entry in entries}
    if len(heights) == 1:
        # A file may start between the two, and must not take the second reading for a correction of the first.
        later = Reading.objects.filter(meter=entries[0].meter.pk, read_at=second_moment).first()
        if later and not entries[0].shown.contradicts(Shown.of(later)):
            return (entry._replace(at=second_moment) for entry in entries)
    return (entry._replace(at=second_moment) if entry.shown.height() > min(heights) else entry for entry in entries)


def _entry(row: Row, meters: _Meters, unit: str | None) -> tuple[Entry, datetime | None]:
    values = row.values
    meter = meters.find(values["meter"])
    registers = tuple([None if values[name] is None else _register(name, values[name]) for name in REGISTERS])
    moment: date = values["read_at"]
    moment = moment if isinstance(moment, datetime) else midnight(moment)
    zone = moment.tzinfo or meter.zone
    first = moment.replace(tzinfo=zone, fold=0).astimezone(UTC)
    second = moment.replace(tzinfo=zone, fold=1).astimezone(UTC)
    unit = energy_unit(values["unit"]) if values["unit"] else unit or meter.unit
    return Entry(row.number, meter, first, Shown(unit, registers)), second if second > first else None


def _register(name: str, value: Decimal) -> Decimal:
    if value < 0:
        raise ValueError(f"{name} is {value}, but a register cannot be negative.")
    return trimmed(value, PLACES) if decimals(value) > PLACES else value
