"""Series as indexation reads them: a value on a day, or a mean over a window of months."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from tariffs.engine.errors import MissingError
from tariffs.engine.periods import DAY, Period, Timeline, add_months

_MONTHS = {"quarter": 3, "year": 12}


@dataclass(frozen=True)
class Window:
    """Whole months, ending at least `lag` months before a version starts, and with the month `ending` if set."""

    months: int
    lag: int
    ending: int

    def before(self, day: date) -> Period:
        end = add_months(day.replace(day=1), -self.lag)
        if self.ending:
            end = Period.year_of(end, self.ending % 12 + 1).start
        return Period(add_months(end, -self.months), end)


@dataclass(frozen=True, order=True)
class Absence:
    """One value that a series lacks."""

    series: str
    start: date
    interval: str

    @property
    def when(self) -> str:
        if self.interval == "year":
            return str(self.start.year)
        return (
            f"{self.start.year}-Q{self.start.month // 3 + 1}" if self.interval == "quarter" else f"{self.start:%B %Y}"
        )


def _listed(absences: list[Absence]) -> str:
    runs: list[list[Absence]] = []
    for one in absences:
        if not runs or add_months(runs[-1][-1].start, _MONTHS.get(one.interval, 1)) != one.start:
            runs.append([])
        runs[-1].append(one)
    return ", ".join(" to ".join(dict.fromkeys([run[0].when, run[-1].when])) for run in runs)


class AbsentValuesError(MissingError):
    def __init__(self, absences: Iterable[Absence]) -> None:
        self.absences = sorted(set(absences))
        names = dict.fromkeys(absence.series for absence in self.absences)
        lacks = {name: _listed([one for one in self.absences if one.series == name]) for name in names}
        super().__init__(" ".join(f"The series {name} has no value for {when}." for name, when in lacks.items()))


@dataclass(frozen=True)
class IndexSeries:
    name: str
    unit: str
    interval: str
    values: Timeline[Decimal]

    def read(self, window: Window | None, day: date) -> list[Decimal]:
        """The values to average: one a month, or all of a daily series, which may skip weekends but no month."""
        parts = window.before(day).months() if window else [Period(day, day + DAY)]
        found = [[value for _, value in self.values.within(part)] for part in parts]
        if absent := [part.start for part, values in zip(parts, found, strict=True) if not values]:
            raise AbsentValuesError(Absence(self.name, self._start_of(start), self.interval) for start in absent)
        return [value for values in found for value in (values if self.interval == "day" else values[:1])]

    def _start_of(self, day: date) -> date:
        months = _MONTHS.get(self.interval, 1)
        return day if self.interval == "day" else date(day.year, (day.month - 1) // months * months + 1, 1)
