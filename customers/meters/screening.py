"""Judges a meter's readings in order. A doubtful one is left out, so that those around it stay usable."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from customers.models.meters import Doubt
from tariffs.engine.numbers import ONE, ZERO, decimals
from tariffs.engine.periods import Period, Timeline
from tariffs.engine.profile import HEATING

RULES_VERSION = 1
"""Raise it with any change that can alter a verdict, so that no bookmark of the old rules is used."""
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
_HOUR, _NO_TIME = timedelta(hours=1), timedelta()


class Observed(NamedTuple):
    key: int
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


class Surroundings(NamedTuple):
    digits: int | None
    most_per_hour: Timeline[Decimal]
    """What the connection can physically take, in the meter's unit."""
    occupied: Sequence[Period]
    expected_a_year: Decimal | None
    reviewed: Sequence[Observed]
    """The readings that staff have accepted, in order."""


class Progress(NamedTuple):
    """All that judging the readings so far has left for the later ones."""

    last: _Good
    rise: tuple[datetime, Observed] | None


class Screening(NamedTuple):
    findings: dict[int, tuple[str, bool]]
    """By key, the doubt and the rollover of each reading that has either."""
    stray_zero: bool
    """Whether the opening zeros are doubted. This alone can change for readings before a resting point."""
    resting_point: tuple[int, Progress] | None
    """The index of a late reading from which judging can go on, as long as nothing up to that one changes."""


def screen(readings: Sequence[Observed], surroundings: Surroundings, progress: Progress | None = None) -> Screening:
    """With `progress`, the readings are those from its resting point on."""
    judge, index = _Judge(surroundings, progress), 0
    while (index := judge.pass_plain_rises(readings, index)) < len(readings):
        judge.take(readings[index], readings[index + 1] if index + 1 < len(readings) else None)
        index += 1
    stray_zero, findings = judge.opened_with_a_stray_zero(), {}
    for reading, doubt, rollover in (*judge.verdicts, *(good.verdict for good in (judge.before, judge.last) if good)):
        if doubt or rollover:
            findings[reading.key] = doubt, rollover
        elif stray_zero and not (reading.value or reading.reviewed):
            findings[reading.key] = Doubt.ZERO, False
    return Screening(findings, stray_zero, judge.resting_point)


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
    def __init__(self, surroundings: Surroundings, progress: Progress | None) -> None:
        self.around = surroundings
        self.reviewed_until = max([reading.at for reading in surroundings.reviewed], default=datetime.min)
        self.verdicts: list[Verdict] = []
        self.resting_point: tuple[int, Progress] | None = None
        self.modulus = Decimal(10) ** surroundings.digits if surroundings.digits else None
        self.last = progress.last if progress else None
        self.before: _Good | None = None
        self.jump: Decimal | None = None
        """The value of a doubtful spike that the register has not come back from."""
        self.fallen: list[Decimal] = []
        self.rise = progress.rise if progress else None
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

    def pass_plain_rises(self, readings: Sequence[Observed], start: int) -> int:
        """Accepts a run of readings that `take` could not doubt, far faster. Returns the index of the next one."""
        last = self.last
        if not (last and last.value) or last.verdict.doubt or self.jump is not None or self.fallen:
            return start
        if last.at < self.reviewed_until:
            return start
        end = self._end_of_plain_rises(last, readings, start)
        if end == start:
            return start
        if self.before:
            self.verdicts.append(self.before.verdict)
        if end - start > 1:
            self.verdicts.append(last.verdict)
            previous = readings[end - 2]
            last = _Good(Verdict(previous), last.since, last.used + (previous.value - last.value), previous.at)
        self.last = last
        self.resting_point = end - 1, Progress(_Good(Verdict(last.verdict.reading), *last[1:]), self.rise)
        self._accept(readings[end - 1])
        return end

    def _end_of_plain_rises(self, last: _Good, readings: Sequence[Observed], start: int) -> int:
        """By bounds that need no seasons: no winter day has more than 2.5 times the use of the year's mean day."""
        most_per_hour = TIMES_CAPACITY * min([limit for _, limit in self.around.most_per_hour if limit], default=0)
        last_at, last_value, since, used, moved_at = last.at, last.value, last.since, last.used, last.moved_at
        for index in range(start, len(readings)):
            _, at, value, reviewed, doubt = readings[index]
            advance, span = value - last_value, at - last_at
            if advance <= ZERO or reviewed or doubt or span < _NO_TIME:
                return index
            if most_per_hour and advance > most_per_hour * (span.days * 24 + span.seconds // 3600 or 1):
                return index
            if used and advance * ((moved_at - since).days + 1) > used * (TIMES_USUAL * (span.days * 2 // 5 or 1)):
                return index
            last_at, last_value, used, moved_at = at, value, used + advance, at
        return len(readings)

    def take(self, reading: Observed, following: Observed | None) -> None:
        if not (reading.reviewed or reading.doubt) and self.last and self._shows_up_a_spike(reading, following):
            self.verdicts.append(Verdict(self.last.verdict.reading, Doubt.HIGH))
            self.last, self.before = self.before, None
        doubt = reading.doubt or ("" if reading.reviewed else self._doubt(reading, following))
        if doubt:
            if doubt == Doubt.FALL and self.last and self._may_be_a_spike(reading):
                self.last = self.last._replace(verdict=self.last.verdict._replace(doubt=Doubt.HIGH))
            self.verdicts.append(Verdict(reading, doubt))
            return
        if self.last and self.last.verdict.doubt:  # this reading bears it out
            self.last = self.last._replace(verdict=self.last.verdict._replace(doubt=""))
        if self.before:
            self.verdicts.append(self.before.verdict)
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
