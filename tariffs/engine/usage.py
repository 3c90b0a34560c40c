"""What the meters measured, and how much of it falls in a period."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cached_property
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from tariffs.engine.errors import MissingError, PricingError
from tariffs.engine.messages import Message
from tariffs.engine.numbers import ARITHMETIC, ZERO, rounded
from tariffs.engine.periods import Period
from tariffs.engine.profile import Profile, midnight
from tariffs.engine.units import Unit, convert, parse_unit

SPREAD_PLACES = 6
LONGEST_DAY = timedelta(hours=30)

# Every unit of energy is a finite decimal of megajoules, so totals in them lose nothing.
REGISTERS: dict[str, Unit] = {
    "energy": parse_unit("MJ"),
    "volume": parse_unit("m³"),
    "water_loss": parse_unit("m³"),
    "supply_heat": parse_unit("m³*°C"),
    "return_heat": parse_unit("m³*°C"),
}
REGISTER_FIELDS = {
    "energy": "energy",
    "volume": "volume_m3",
    "water_loss": "water_loss_m3",
    "supply_heat": "supply_m3c",
    "return_heat": "return_m3c",
}
"""What files and readings call each register."""


class Use(NamedTuple):
    """The advance of one register between two moments on the local clock."""

    register: str
    start: datetime
    end: datetime
    amount: Decimal
    unit: str

    @classmethod
    def during(cls, period: Period, amount: Decimal, unit: str, register: str = "energy") -> Use:
        return cls(register, midnight(period.start), midnight(period.end), amount, unit)

    def before(self, moment: datetime, profile: Profile) -> Decimal:
        """Rounding the running amount, not each part, makes the parts add up to the whole wherever it is cut."""
        if moment <= self.start:
            return ZERO
        if moment >= self.end:
            return self.amount
        share = profile.share(self.start, self.end, moment)
        return min(self.amount, rounded(ARITHMETIC.multiply(self.amount, share), SPREAD_PLACES))


def stated_uses(
    period: Period,
    energy: Decimal | None,
    unit: str,
    volume: Decimal | None,
    temperatures: tuple[Decimal | None, Decimal | None],
    water_loss: Decimal | None = None,
) -> Iterator[Use]:
    """The use of an example or a quote. The temperatures are the mean supply and return; no water loss is none."""
    yield Use.during(period, water_loss or ZERO, "m³", "water_loss")
    if energy is not None:
        yield Use.during(period, energy, unit)
    if volume is not None:
        yield Use.during(period, volume, "m³", "volume")
    for register, mean in zip(("supply_heat", "return_heat"), temperatures, strict=True):
        if mean is not None:
            if volume is None:
                raise PricingError("A mean temperature is weighted by volume, so it needs volume_m3 too.")
            yield Use.during(period, mean * volume, "m³*°C", register)


@dataclass(frozen=True, slots=True)
class Gap:
    """Time for which a meter's use is not known: it was not read, or it is `doubtful` what it read."""

    register: str
    start: datetime
    end: datetime
    reason: str
    doubtful: bool = False

    def overlaps(self, start: datetime, end: datetime) -> bool:
        return self.start < end and self.end > start


@dataclass(frozen=True, slots=True)
class Estimate:
    """A register's value at the start or end of a period that was not read, and what the bill says about it."""

    register: str
    at: datetime
    message: Message


@dataclass(frozen=True)
class Usage:
    uses: tuple[Use, ...] = ()
    gaps: tuple[Gap, ...] = ()
    estimates: tuple[Estimate, ...] = ()

    @classmethod
    def combined(cls, parts: Iterable[Usage]) -> Usage:
        parts = list(parts)
        return cls(tuple(use for part in parts for use in part.uses), tuple(gap for part in parts for gap in part.gaps))

    @cached_property
    def _by_register(self) -> dict[str, list[Use]]:
        found: dict[str, list[Use]] = {register: [] for register in REGISTERS}
        for use in sorted(self.uses, key=attrgetter("start")):
            found[use.register].append(use)
        return found

    def during(self, register: str, period: Period) -> list[Use]:
        start, end = midnight(period.start), midnight(period.end)
        return [use for use in self._by_register[register] if use.start < end and use.end > start]

    def total(self, register: str, period: Period, profile: Profile) -> Decimal:
        """In the register's own unit. Raises unless every moment of the period was measured."""
        start, end = midnight(period.start), midnight(period.end)
        gaps = [gap for gap in self.gaps if gap.register == register and gap.overlaps(start, end)]
        if gaps:
            gap = max(gaps, key=lambda gap: gap.doubtful)
            raise (PricingError if gap.doubtful else MissingError)(gap.reason)
        total, reached = ZERO, start
        for use in self.during(register, period):
            if use.start > reached:
                break
            reached = max(reached, use.end)
            amount = use.amount
            if use.start < start or use.end > end:
                amount = ARITHMETIC.subtract(use.before(end, profile), use.before(start, profile))
            total = ARITHMETIC.add(total, convert(amount, parse_unit(use.unit), REGISTERS[register]))
        if reached < end:
            raise MissingError(f"The use ({REGISTER_FIELDS[register]}) on {reached.date()} is not known.")
        return total

    def is_spread(self, register: str, period: Period) -> bool:
        start, end = midnight(period.start), midnight(period.end)
        return any(use.amount and (use.start < start or use.end > end) for use in self.during(register, period))

    def is_coarse(self, day: Period) -> bool:
        """Whether the day's energy is a share of a longer stretch, not a daily reading's. Readings may drift a bit."""
        return any(use.amount and use.end - use.start > LONGEST_DAY for use in self.during("energy", day))

    def meter_unit(self, period: Period) -> str:
        """The unit that the meters count in; kWh where they differ."""
        units = {use.unit for use in self.during("energy", period)}
        return units.pop() if len(units) == 1 else "kWh"

    def unit_changes(self) -> Iterator[date]:
        uses = self._by_register["energy"]
        return (use.start.date() for earlier, use in pairwise(uses) if use.unit != earlier.unit)
