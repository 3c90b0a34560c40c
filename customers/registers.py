"""From one register's cumulative readings to the use between them."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from tariffs.engine.numbers import plain, trimmed
from tariffs.engine.periods import Period
from tariffs.engine.profile import Profile, midnight
from tariffs.engine.usage import Gap, Usage, Use


class Point(NamedTuple):
    at: datetime
    """On the supplier's clock, without a zone."""
    value: Decimal
    origin: str


def moment_text(at: datetime) -> str:
    return at.date().isoformat() if at.time() == time.min else at.isoformat(" ", "minutes")


@dataclass(frozen=True)
class Register:
    meter: str
    name: str
    unit: str
    installed_at: datetime
    removed_at: datetime
    points: Sequence[Point]
    falls: Sequence[Gap] = ()

    def screened(self) -> Register:
        """With its falls noted, and then only each day's first and last reading kept, since prices change by day."""
        points = self.points
        kept = [
            point
            for index, point in enumerate(points)
            if index in (0, len(points) - 1)
            or points[index - 1].at.date() != point.at.date()
            or (points[index + 1].at.date() != point.at.date() and points[index + 1].at.time() != time.min)
        ]
        return replace(self, points=kept, falls=list(self._falls()))

    def pinned_at(self, point: Point) -> Register:
        """With a value that another settlement has used, so that no use is billed twice or not at all."""
        points = sorted([point, *(other for other in self.points if other.at != point.at)], key=lambda item: item.at)
        pinned = replace(self, points=points)
        return replace(pinned, falls=[*self.falls, *pinned._falls()])

    def in_service(self, period: Period) -> tuple[datetime, datetime] | None:
        start, end = max(self.installed_at, midnight(period.start)), min(self.removed_at, midnight(period.end))
        return (start, end) if start < end else None

    def usage(self, window: Period, cuts: Iterable[date]) -> Usage:
        """The use over the window, from the readings next to its ends and to each of the cuts."""
        if not (service := self.in_service(window)):
            return Usage()
        start, end = service
        moments = [start, end, *(moment for day in cuts if start < (moment := midnight(day)) < end)]
        points = [self.points[index] for index in sorted({index for at in moments for index in self._around(at)})]
        uses = [Use(self.name, a.at, b.at, b.value - a.value, self.unit) for a, b in pairwise(points)]
        gaps = [gap for gap in (*self.falls, *self._unread()) if gap.start < end and gap.end > start]
        return Usage(tuple(use for use in uses if use.amount >= 0), tuple(gaps))

    def value_at(self, at: datetime, profile: Profile) -> Point | None:
        """The reading at that moment, or else the value between its neighbours."""
        points = [self.points[index] for index in self._around(at)]
        if len(points) == 2:
            earlier, later = points
            use = Use(self.name, earlier.at, later.at, later.value - earlier.value, self.unit)
            return Point(at, earlier.value + use.before(at, profile), "interpolated")
        return points[0] if points and points[0].at == at else None

    def _around(self, at: datetime) -> list[int]:
        index = bisect_left(self.points, at, key=lambda point: point.at)
        if index < len(self.points) and self.points[index].at == at:
            return [index]
        return [near for near in (index - 1, index) if 0 <= near < len(self.points)]

    def _unread(self) -> Iterator[Gap]:
        what = "reading" if self.name == "energy" else f"{self.name}_m3 reading"

        def gap(start: datetime, end: datetime, when: str) -> Gap:
            return Gap(self.name, start, end, f"Meter {self.meter} has no {what} {when}. Enter or import one.")

        if not self.points:
            yield gap(self.installed_at, self.removed_at, "near this period")
            return
        first, last = self.points[0].at, self.points[-1].at
        if self.installed_at < first:
            yield gap(self.installed_at, first, f"before {moment_text(first)}, so the start is not known")
        if last < self.removed_at:
            yield gap(last, self.removed_at, f"after {moment_text(last)}, so the end is not known")

    def _falls(self) -> Iterator[Gap]:
        """Either side of a fall may be the wrong one, so all is in doubt until the register is back at its level."""
        points, index = self.points, 1
        while index < len(points):
            high, low = points[index - 1], points[index]
            if low.value < high.value:
                start = points[max(0, index - 2)].at
                while index < len(points) and points[index].value < high.value:
                    index += 1
                reason = (
                    f"Meter {self.meter} falls from {self._text(high)} to {self._text(low)}. "
                    "Correct or reject a reading, or record the exchange of the meter."
                )
                yield Gap(self.name, start, points[index].at if index < len(points) else self.removed_at, reason, True)
            index += 1

    def _text(self, point: Point) -> str:
        return f"{plain(trimmed(point.value, 3))} {self.unit} on {moment_text(point.at)}"
