"""Judges a meter's readings in order. A doubtful one is left out, so that those around it stay usable."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import chain, pairwise
from typing import Any, NamedTuple

from customers.models.meters import Doubt
from tariffs.engine.numbers import ONE, ZERO, decimals
from tariffs.engine.periods import Period, Timeline
from tariffs.engine.profile import HEATING

TIMES_CAPACITY = 4
TIMES_USUAL = 10
TIMES_USUAL_FOR_ROLLOVER = 3
STANDSTILL_DAYS = 14
WINTER_MONTHS = (11, 12, 1, 2, 3)
_LEAST_HISTORY = Decimal("0.15")
"""Of a year's heating: one winter month."""
_WINTER_DAY = Decimal("0.0055")
_NEW_COUNT = 3
"""So many rising readings below the last good one are another meter's, not slips."""
_HOUR = timedelta(hours=1)


class Observed(NamedTuple):
    key: Any
    at: datetime
    """On the supplier's clock."""
    value: Decimal
    """In the meter's unit."""
    reviewed: bool = False
    doubt: str = ""
    """One that holds whatever the neighbours say."""


class Verdict(NamedTuple):
    reading: Observed
    doubt: str = ""
    rollover: bool = False


@dataclass(frozen=True)
class Surroundings:
    digits: int | None
    most_per_hour: Timeline[Decimal]
    """What the connection can physically take, in the meter's unit."""
    occupied: Sequence[Period]
    expected_a_year: Decimal | None
    reviewed: Sequence[Observed]
    """The readings that staff have accepted, in order."""


def screen(readings: Iterable[Observed], surroundings: Surroundings) -> Iterator[Verdict]:
    """A verdict for each reading, not in order. Besides opening zeros, only two are held at a time."""
    judge, zeros = _Judge(surroundings), []
    for verdict in _verdicts(readings, judge):
        if verdict.reading.value or verdict.doubt or verdict.rollover or verdict.reading.reviewed:
            yield verdict
        else:
            zeros.append(verdict)
    doubt = Doubt.ZERO if judge.opened_with_a_stray_zero() else ""
    yield from (verdict._replace(doubt=doubt) for verdict in zeros)


def _verdicts(readings: Iterable[Observed], judge: _Judge) -> Iterator[Verdict]:
    for reading, following in pairwise(chain(readings, [None])):
        assert reading is not None
        yield from judge.take(reading, following)
    yield from (good.verdict for good in (judge.before, judge.last) if good)


class _Good(NamedTuple):
    """An accepted reading, with what the accepted ones up to it have shown."""

    verdict: Verdict
    since: datetime
    used: Decimal
    moved_at: datetime
    standstill_accepted: bool = False

    @property
    def at(self) -> datetime:
        return self.verdict.reading.at

    @property
    def value(self) -> Decimal:
        return self.verdict.reading.value

    def a_year(self) -> Decimal | None:
        share = _share_of_year(self.since, self.moved_at)
        return self.used / share if self.used and share >= _LEAST_HISTORY else None


def _share_of_year(start: datetime, end: datetime) -> Decimal:
    return HEATING.weight(start, end) / 1000


def _usual(a_year: Decimal, start: datetime, end: datetime) -> Decimal:
    """Generously: summers may be as high as the year's mean, and one hour as high as a winter's day."""
    return a_year * max(_share_of_year(start, end), Decimal((end - start).days) / 365, _WINTER_DAY)


class _Judge:
    def __init__(self, surroundings: Surroundings) -> None:
        self.around = surroundings
        self.modulus = Decimal(10) ** surroundings.digits if surroundings.digits else None
        self.last: _Good | None = None
        self.before: _Good | None = None
        self.jump: Decimal | None = None
        """The value of a doubtful spike that the register has not come back from."""
        self.fallen: list[Decimal] = []
        self.rise: tuple[datetime, Observed] | None = None
        """When the register last showed its opening zero, and the reading after that."""

    def opened_with_a_stray_zero(self) -> bool:
        """A first reading has no history before it, so it is held against what came after."""
        if not (self.rise and self.last):
            return False
        (zero_at, risen), last = self.rise, self.last
        share, used = _share_of_year(risen.at, last.moved_at), last.used - risen.value
        if risen.reviewed or used <= 0 or share < max(_LEAST_HISTORY, _share_of_year(zero_at, risen.at)):
            return False
        return risen.value - _step(risen.value) > TIMES_USUAL * _usual(used / share, zero_at, risen.at)

    def take(self, reading: Observed, following: Observed | None) -> Iterator[Verdict]:
        if not (reading.reviewed or reading.doubt) and self.last and self._shows_up_a_spike(reading, following):
            yield Verdict(self.last.verdict.reading, Doubt.HIGH)
            self.last, self.before = self.before, None
        doubt = reading.doubt or ("" if reading.reviewed else self._doubt(reading, following))
        if doubt:
            if doubt == Doubt.FALL and self.last and self._may_be_a_spike(reading):
                self.last = self.last._replace(verdict=self.last.verdict._replace(doubt=Doubt.HIGH))
            yield Verdict(reading, doubt)
            return
        if self.last and self.last.verdict.doubt:  # this reading bears it out
            self.last = self.last._replace(verdict=self.last.verdict._replace(doubt=""))
        if self.before:
            yield self.before.verdict
        self._accept(reading)

    def _accept(self, reading: Observed) -> None:
        last = self.last
        self.before, self.jump, self.fallen = last, None, []
        if last is None or (reading.value < last.value and not self._wraps(last.value, reading.value)):
            self.last = _Good(Verdict(reading), reading.at, ZERO, reading.at)
            return
        advance, verdict = self._advance(last, reading), Verdict(reading, rollover=reading.value < last.value)
        if advance and not (last.value or last.used):
            self.rise = last.at, reading
        if not advance:
            self.last = last._replace(verdict=verdict, standstill_accepted=last.standstill_accepted or reading.reviewed)
        elif reading.reviewed and self._exceeds(last, reading, TIMES_USUAL):
            self.last = _Good(verdict, last.at, advance, reading.at)  # staff say that this is the new normal
        else:
            self.last = _Good(verdict, last.since, last.used + advance, reading.at)

    def _doubt(self, reading: Observed, following: Observed | None) -> str:
        last = self.last
        if self._above_a_reviewed_one(reading):
            return Doubt.HIGH
        if last is None:
            return ""
        if reading.value < last.value and not self._rolls_over(last, reading, following):
            if not reading.value:
                return Doubt.ZERO
            if reading.value > max(self.fallen, default=ZERO):
                self.fallen = [*self.fallen[-_NEW_COUNT:], reading.value]
            return Doubt.FALL
        if len(self.fallen) >= _NEW_COUNT:
            return Doubt.FALL
        if self.jump is not None and reading.value >= self.jump:
            return Doubt.AFTER_SPIKE
        if doubt := self._spike(last, reading):
            self.jump = reading.value
            return doubt
        return Doubt.STANDSTILL if reading.value == last.value and self._stands_still(last, reading) else ""

    def _wraps(self, earlier: Decimal, later: Decimal) -> bool:
        return self.modulus is not None and earlier < self.modulus and earlier - later > self.modulus / 2

    def _advance(self, last: _Good, reading: Observed) -> Decimal:
        return reading.value - last.value + (self.modulus or ZERO) * (reading.value < last.value)

    def _rolls_over(self, last: _Good, reading: Observed, following: Observed | None) -> bool:
        if not (self.modulus and reading.value and self._wraps(last.value, reading.value)):
            return False
        if following and following.value >= last.value:
            return False
        if last.a_year():
            return not self._exceeds(last, reading, TIMES_USUAL_FOR_ROLLOVER)
        return self._advance(last, reading) <= self.modulus / 4

    def _exceeds(self, last: _Good, reading: Observed, times: int) -> bool:
        if self._advance(last, reading) * ((last.moved_at - last.since).days + 1) <= times * last.used:
            return False  # no more than so many mean days, which spares most readings the weighing by season
        a_year = last.a_year()
        return a_year is not None and self._surely_used(last, reading) > times * _usual(a_year, last.at, reading.at)

    def _surely_used(self, last: _Good, reading: Observed) -> Decimal:
        """Less one step of the register, which a meter in whole MWh takes within an hour as well."""
        return self._advance(last, reading) - _step(reading.value)

    def _spike(self, last: _Good, reading: Observed) -> str:
        limits = [limit for day in (last.at, reading.at) if (limit := self.around.most_per_hour.at(day.date()))]
        if limits:
            hours = Decimal(max(reading.at - last.at, _HOUR) // timedelta(minutes=1)) / 60
            if self._surely_used(last, reading) > TIMES_CAPACITY * max(limits) * hours:
                return Doubt.CAPACITY
        return Doubt.SPIKE if self._exceeds(last, reading, TIMES_USUAL) else ""

    def _stands_still(self, last: _Good, reading: Observed) -> bool:
        if last.standstill_accepted or not last.value or (reading.at - last.moved_at).days < STANDSTILL_DAYS:
            return False
        months = Period(last.moved_at.date(), reading.at.date()).months()
        winter = [month for month in months if month.start.month in WINTER_MONTHS]
        days = sum(part.days for month in winter for period in self.around.occupied if (part := month & period))
        a_year = last.a_year() or self.around.expected_a_year or ZERO
        return days >= STANDSTILL_DAYS and a_year * days / 365 > 2 * _step(last.value)

    def _above_a_reviewed_one(self, reading: Observed) -> bool:
        index = bisect_right(self.around.reviewed, reading.at, key=lambda other: other.at)
        later = self.around.reviewed[index] if index < len(self.around.reviewed) else None
        if later is None or reading.value <= later.value or self._wraps(reading.value, later.value):
            return False
        return self.modulus is None or later.at - reading.at < timedelta(days=400)

    def _shows_up_a_spike(self, reading: Observed, following: Observed | None) -> bool:
        """The register is back on its old course, so it is the reading before this one that was wrong."""
        before, last = self.before, self.last
        if not (before and last and before.value < reading.value < last.value) or last.verdict.reading.reviewed:
            return False
        a_year = before.a_year() or self.around.expected_a_year
        if not a_year or (following and not reading.value <= following.value):
            return False
        on_course = a_year * _share_of_year(before.at, reading.at)
        too_high = last.value - before.value > 2 * _usual(a_year, before.at, last.at)
        return too_high and on_course / 2 <= reading.value - before.value <= on_course * 2

    def _may_be_a_spike(self, fallen: Observed) -> bool:
        """The fall undoes most of a large step, and nothing tells which of the two is wrong."""
        before, last = self.before, self.last
        if not (before and last and before.value <= fallen.value) or last.verdict.reading.reviewed:
            return False
        if len(self.fallen) > 1 or 2 * fallen.value > before.value + last.value:
            return False
        share = max(_share_of_year(before.at, fallen.at), _WINTER_DAY)
        a_year = before.a_year() or (fallen.value - before.value) / share
        return last.value - before.value - _step(last.value) > 2 * _usual(a_year, before.at, last.at)


def _step(value: Decimal) -> Decimal:
    return ONE.scaleb(-decimals(value))
