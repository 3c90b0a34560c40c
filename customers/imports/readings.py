"""Meter readings from a file. Sending the same data again changes nothing; another value is a correction."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import UTC, date, datetime
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from django.db import transaction
from django.db.models import Max

from customers.imports.outcome import Outcome
from customers.imports.tables import Column, Kind, ReadOptions, Row, Table, open_table
from customers.models import Meter, Reading
from tariffs.audit import Actor
from tariffs.engine.numbers import decimals, trimmed
from tariffs.engine.profile import midnight
from tariffs.engine.units import convert, energy_unit, parse_unit

BATCH = 2000
PLACES = 12
OTHER_REGISTERS = ("volume_m3", "water_loss_m3")
COLUMNS = [
    Column("meter", Kind.TEXT, required=True),
    Column("read_at", Kind.MOMENT, required=True),
    Column("energy", Kind.NUMBER, required=True),
    Column("unit", Kind.TEXT),
    *(Column(name, Kind.NUMBER) for name in OTHER_REGISTERS),
]

Numbered = tuple[int, Reading]


class KnownMeter(NamedTuple):
    pk: int
    unit: str
    zone: ZoneInfo


@transaction.atomic
def import_readings(
    path: Path, options: ReadOptions, *, unit: str | None = None, by: Actor, report: Callable[[int, int], None]
) -> Outcome:
    """`unit` is for rows that name none; without it they are in their meter's unit."""
    table = open_table(path, COLUMNS, options)
    outcome = Outcome.of(table)
    store = _Store(outcome, by)
    readings, done = _readings(table, unit, outcome), 0
    while batch := list(islice(readings, BATCH)):
        store.merge(batch)
        done += len(batch)
        report(done, table.row_count)
    outcome.refuse_if_faulty()
    return outcome


class _Meters:
    def __init__(self) -> None:
        rows = Meter.objects.values_list("number", "pk", "unit", "connection__network__supplier__time_zone")
        self.by_number = {number: KnownMeter(pk, unit, ZoneInfo(zone)) for number, pk, unit, zone in rows.iterator()}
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


def _readings(table: Table, unit: str | None, outcome: Outcome) -> Iterator[Numbered]:
    meters = _Meters()
    repeated_hour: defaultdict[tuple[int, datetime, datetime], list[Numbered]] = defaultdict(list)
    for row in table:
        if row.problems:
            outcome.fault(row.number, *row.problems)
            continue
        try:
            reading, second_moment = _reading(row, meters, unit)
        except ValueError as error:
            outcome.fault(row.number, str(error))
            continue
        if second_moment:
            repeated_hour[reading.meter_id, reading.read_at, second_moment].append((row.number, reading))
        else:
            yield row.number, reading
    for (*_, second_moment), rows in repeated_hour.items():
        # The clock shows this time twice in autumn. A register only rises, so the higher reading is the later.
        lowest = min(_values(reading) for _, reading in rows)
        for number, reading in rows:
            if _values(reading) > lowest:
                reading.read_at = second_moment
            yield number, reading


def _reading(row: Row, meters: _Meters, unit: str | None) -> tuple[Reading, datetime | None]:
    values: dict[str, Any] = row.values
    meter = meters.find(values["meter"])
    registers = {name: _register(name, values[name]) for name in ("energy", *OTHER_REGISTERS)}
    moment: date = values["read_at"]
    moment = moment if isinstance(moment, datetime) else midnight(moment)
    first, second = (moment.replace(tzinfo=moment.tzinfo or meter.zone, fold=fold).astimezone(UTC) for fold in (0, 1))
    unit = energy_unit(values["unit"]) if values["unit"] else unit or meter.unit
    reading = Reading(meter_id=meter.pk, read_at=first, unit=unit, origin=Reading.Origin.REMOTE, **registers)
    return reading, second if second > first else None


def _register(name: str, value: Decimal | None) -> Decimal | None:
    if value is not None and value < 0:
        raise ValueError(f"{name} is {value}, but a register cannot be negative.")
    return trimmed(value, PLACES) if value is not None and decimals(value) > PLACES else value


def _values(reading: Any) -> tuple[Decimal, ...]:
    energy = convert(reading.energy, parse_unit(reading.unit), parse_unit("MJ"))
    return energy, *(getattr(reading, name) or Decimal() for name in OTHER_REGISTERS)


def _contradicts(new: Reading, old: Any) -> bool:
    pairs = [(getattr(new, name), getattr(old, name)) for name in OTHER_REGISTERS]
    return _values(new)[0] != _values(old)[0] or any(None not in pair and pair[0] != pair[1] for pair in pairs)


def _adds(new: Reading, old: Reading) -> bool:
    return any(getattr(old, name) is None and getattr(new, name) is not None for name in OTHER_REGISTERS)


class _Store:
    def __init__(self, outcome: Outcome, by: Actor) -> None:
        self.outcome, self.by = outcome, by
        self.newest = Reading.objects.aggregate(pk=Max("pk"))["pk"] or 0
        self.met = bytearray(self.newest // 8 + 1)
        """A bit for each stored reading that this file has named, which keeps memory flat."""

    def merge(self, batch: list[Numbered]) -> None:
        stored = self._stored([reading for _, reading in batch])
        created, changed = [], {}
        for number, new in batch:
            old = stored.setdefault((new.meter_id, new.read_at), new)
            if old is new:
                created.append(new)
            elif self._met_before(old) and _contradicts(new, old) and not self._was_corrected(new, old):
                self.outcome.fault(number, "An earlier row gives this meter another value for the same moment.")
            elif self._was_corrected(new, old) or not (_contradicts(new, old) or _adds(new, old)):
                self.outcome.unchanged += 1
            else:
                _take_over(new, old)
                if old.pk:
                    changed[old.pk] = old
        self.by.create_all(created)
        self.by.update_all(list(changed.values()), ["energy", "unit", *OTHER_REGISTERS, "origin", "state"])
        self.outcome.new += len(created)
        self.outcome.changed += len(changed)

    def _stored(self, readings: list[Reading]) -> dict[tuple[int, datetime], Reading]:
        meters, moments = {reading.meter_id for reading in readings}, {reading.read_at for reading in readings}
        return {
            (old.meter_id, old.read_at): old for old in Reading.objects.filter(meter__in=meters, read_at__in=moments)
        }

    def _met_before(self, old: Reading) -> bool:
        if old.pk is None or old.pk > self.newest:
            return True
        byte, bit = divmod(old.pk, 8)
        before = self.met[byte] >> bit & 1
        self.met[byte] |= 1 << bit
        return bool(before)

    def _was_corrected(self, new: Reading, old: Reading) -> bool:
        """Staff have replaced this very value, and an old file sent again must not undo that."""
        if old.origin != Reading.Origin.STAFF or not _contradicts(new, old):
            return False
        return any(not _contradicts(new, earlier) for earlier in old.history.all())


def _take_over(new: Reading, old: Reading) -> None:
    if _contradicts(new, old):
        old.energy, old.unit, old.origin, old.state = new.energy, new.unit, new.origin, new.state
    for name in OTHER_REGISTERS:
        if getattr(new, name) is not None:
            setattr(old, name, getattr(new, name))
