"""The recommended power, from daily mean power and temperature. Nothing here reads a table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal, localcontext
from heapq import nlargest
from typing import Any, NamedTuple

from tariffs.engine.errors import PricingError
from tariffs.engine.numbers import ARITHMETIC, ZERO, plain, trimmed
from tariffs.engine.periods import Period
from tariffs.engine.subscription_rules import SubscriptionRules


class Day(NamedTuple):
    day: date
    temperature: Decimal
    kw: Decimal


@dataclass(frozen=True)
class Fit:
    intercept: Decimal
    slope: Decimal
    r_squared: Decimal

    def at(self, temperature: Decimal) -> Decimal:
        return self.intercept + self.slope * temperature


@dataclass(frozen=True)
class Advice:
    kw: Decimal
    method: str
    season: Period
    days: Sequence[Day]
    fit: Fit | None
    peaks: Sequence[tuple[date, Decimal]] = ()
    why_not_the_line: str = ""

    def as_json(self) -> dict[str, Any]:
        figures = {name: plain(trimmed(value, 6)) for name, value in vars(self.fit).items()} if self.fit else {}
        season = {"from": str(self.season.start), "to": str(self.season.last_day), "days": len(self.days)}
        content = {"kw": plain(trimmed(self.kw, 10)), "method": self.method, "fit": season | figures}
        if self.peaks:
            peaks = [{"day": str(day), "kw": plain(kw)} for day, kw in self.peaks]
            return content | {"reason": self.why_not_the_line, "peaks": peaks}
        return content


def peak_years(rules: SubscriptionRules, year: int) -> Period:
    return Period(date(year - rules.peak_years, 1, 1), date(year, 1, 1))


def advise(
    rules: SubscriptionRules, year: int, powers: Mapping[date, Decimal], temperatures: Mapping[date, Decimal]
) -> Advice:
    season = rules.season_before(year)
    days = [
        Day(day, temperatures[day], kw)
        for day, kw in powers.items()
        if day in season and day.isoweekday() <= rules.last_weekday and day in temperatures
    ]
    with localcontext(ARITHMETIC):
        fit = _least_squares(days)
        if len(days) < rules.least_days:
            why = (
                f"Only {len(days)} weekdays of {season} have both power and temperature; {rules.least_days} are needed."
            )
        elif fit is None or fit.slope >= 0:
            why = "The power does not rise as it gets colder."
        elif fit.r_squared < rules.least_fit:
            why = f"The line fits poorly: R² is {trimmed(fit.r_squared, 3)}, and {rules.least_fit} is needed."
        else:
            return Advice(fit.at(rules.temperature), "signature", season, days, fit)
        window = peak_years(rules, year)
        peaks = nlargest(
            rules.peak_days, (item for item in powers.items() if item[0] in window), key=lambda item: item[1]
        )
        if len(peaks) < rules.peak_days:
            raise PricingError(f"There are no daily readings in {window} to recommend a power from. Enter a figure.")
        return Advice(sum((kw for _, kw in peaks), ZERO) / len(peaks), "peaks", season, days, fit, peaks, why)


def _least_squares(days: Sequence[Day]) -> Fit | None:
    """`statistics.linear_regression` would do this in floats."""
    if not days:
        return None
    mean_x = sum((day.temperature for day in days), ZERO) / len(days)
    mean_y = sum((day.kw for day in days), ZERO) / len(days)
    offsets = [(day.temperature - mean_x, day.kw - mean_y) for day in days]
    xx, yy, xy = (sum((pair[a] * pair[b] for pair in offsets), ZERO) for a, b in ((0, 0), (1, 1), (0, 1)))
    return Fit(mean_y - xy / xx * mean_x, xy / xx, xy * xy / (xx * yy)) if xx and yy else None
