"""Merges the readings of a file with the stored ones, a batch at a time."""

from collections.abc import Collection
from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from django.db import connection
from django.db.models import Max

from customers.imports.outcome import Outcome
from customers.models import Reading
from tariffs.audit import Actor
from tariffs.engine.units import convert, parse_unit
from tariffs.engine.usage import REGISTER_FIELDS

REGISTERS = list(REGISTER_FIELDS.values())
"""Energy comes first, and is the only one with a choice of units."""

_KEPT = ["id", "meter", "read_at", "unit", *REGISTERS]
_VERDICTS = [field for field in Reading._meta.concrete_fields if field.name not in _KEPT]
"""What was said about a value, which does not hold for the one that corrects it."""

Key = tuple[int, datetime]


class KnownMeter(NamedTuple):
    pk: int
    number: str
    unit: str
    zone: ZoneInfo


class Shown(NamedTuple):
    """What a meter's registers showed."""

    unit: str
    registers: tuple[Any, ...]

    @classmethod
    def of(cls, reading: Any) -> "Shown":
        return cls(reading.unit, tuple(getattr(reading, name) for name in REGISTERS))

    def __str__(self) -> str:
        energy, *others = zip(REGISTERS, self.registers, strict=True)
        rest = (f"{name} {value:f}" for name, value in others if value is not None)
        return ", ".join([f"{energy[1]:f} {self.unit}", *rest])

    def height(self) -> tuple[Decimal, ...]:
        energy, *others = self.registers
        return convert(energy, parse_unit(self.unit), parse_unit("MJ")), *(value or Decimal() for value in others)

    def contradicts(self, other: "Shown") -> bool:
        if self == other:
            return False
        pairs = zip(self.registers[1:], other.registers[1:], strict=True)
        return self.height()[0] != other.height()[0] or any(None not in pair and pair[0] != pair[1] for pair in pairs)

    def filled_from(self, other: "Shown") -> "Shown":
        pairs = zip(self.registers, other.registers, strict=True)
        return Shown(self.unit, tuple(theirs if ours is None else ours for ours, theirs in pairs))


class Entry(NamedTuple):
    """A row of the file that is good in itself."""

    row: int
    meter: KnownMeter
    at: datetime
    shown: Shown

    @property
    def key(self) -> Key:
        return self.meter.pk, self.at


class ReadingStore:
    def __init__(self, outcome: Outcome, by: Actor, left_out: Collection[Key]) -> None:
        self.outcome, self.by, self.left_out = outcome, by, left_out
        self.touched_meters: set[int] = set()
        self.disputed: set[Key] = set()
        self._newest = Reading.objects.aggregate(pk=Max("pk"))["pk"] or 0
        self._met = bytearray(self._newest // 8 + 1)
        """A bit for each stored reading that this file has named, which keeps memory flat."""

    def merge(self, batch: list[Entry]) -> None:
        stored = _stored({entry.key for entry in batch})
        created: dict[Key, Shown] = {}
        changed: dict[Key, Reading] = {}
        for entry in batch:
            key = entry.key
            if key in self.left_out:
                self.outcome.fault(entry.row, "Another row gives this meter another value for the same moment.")
            elif old := stored.get(key):
                if self._update(old, entry):
                    changed[key] = old
            elif key not in created:
                created[key] = entry.shown
            elif entry.shown.contradicts(created[key]):
                self._dispute(entry)
            else:
                created[key] = created[key].filled_from(entry.shown)
                self.outcome.unchanged += 1
        rows = [(*key, Reading.Origin.REMOTE.value, unit, *registers) for key, (unit, registers) in created.items()]
        self.by.create_rows(Reading, ["meter_id", "read_at", "origin", "unit", *REGISTERS], rows)
        self.by.update_all(list(changed.values()), ["unit", *REGISTERS, *(field.name for field in _VERDICTS)])
        self.touched_meters.update(meter for meter, _ in (*created, *changed))
        self.outcome.new += len(created)
        self.outcome.changed += len(changed)

    def _update(self, old: Reading, entry: Entry) -> bool:
        before, met_before = Shown.of(old), self._met_before(old)
        if not entry.shown.contradicts(before):
            after = before.filled_from(entry.shown)
        elif _was_corrected(old, entry.shown):
            after = before
        elif met_before:
            self._dispute(entry)
            return False
        else:
            after = entry.shown.filled_from(before)
            vars(old).update({field.attname: field.get_default() for field in _VERDICTS}, origin=Reading.Origin.REMOTE)
        if after == before:
            self.outcome.unchanged += 1
            return False
        vars(old).update(zip(REGISTERS, after.registers, strict=True), unit=after.unit)
        what = f"Meter {entry.meter.number} at {entry.at.astimezone(entry.meter.zone):%Y-%m-%d %H:%M}"
        self.outcome.conflict(entry.row, what, before, after)
        return True

    def _dispute(self, entry: Entry) -> None:
        self.disputed.add(entry.key)
        self.outcome.fault(entry.row, "An earlier row gives this meter another value for the same moment.")

    def _met_before(self, old: Reading) -> bool:
        if old.pk > self._newest:
            return True
        byte, bit = divmod(old.pk, 8)
        before = self._met[byte] >> bit & 1
        self._met[byte] |= 1 << bit
        return bool(before)


def _stored(keys: Collection[Key]) -> dict[Key, Reading]:
    """One probe of the index for each key. A list of meters and a list of moments would cost their product."""
    parameters: list[Any]
    if connection.vendor == "postgresql":
        wanted = "unnest(%s::bigint[], %s::timestamptz[]) AS wanted (column1, column2)"
        parameters = [list(column) for column in zip(*keys, strict=True)]
    else:
        wanted = f"(VALUES {', '.join(['(%s, %s)'] * len(keys))})"
        parameters = [value for meter, at in keys for value in (meter, connection.ops.adapt_datetimefield_value(at))]
    probe = f"SELECT id FROM {Reading._meta.db_table} WHERE meter_id = column1 AND read_at = column2"
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT ({probe}) FROM {wanted}", parameters)
        found = [pk for (pk,) in cursor.fetchall() if pk]
    return {(old.meter_id, old.read_at): old for old in Reading.objects.filter(pk__in=found)}


def _was_corrected(old: Reading, shown: Shown) -> bool:
    """Staff have replaced this very value, and an old file sent again must not undo that."""
    by_staff = old.origin == Reading.Origin.STAFF
    return by_staff and any(not shown.contradicts(Shown.of(earlier)) for earlier in old.history.all())
