"""The seasonal profile, by which use between two readings is spread over the days."""

from __future__ import annotations

from calendar import monthrange
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal, localcontext
from functools import lru_cache

from tariffs.engine.errors import DefinitionError
from tariffs.engine.numbers import ARITHMETIC, ZERO, parse_number

_SECONDS_A_DAY = 86_400


@lru_cache(maxsize=4096)
def midnight(day: date) -> datetime:
    return datetime.combine(day, time.min)


@dataclass(frozen=True)
class Profile:
    """A weight for each month from January, even within the month. Without weights, all days count alike."""

    weights: tuple[Decimal, ...] = ()

    @classmethod
    def parse(cls, texts: Sequence[str]) -> Profile:
        if texts and len(texts) != 12:
            raise DefinitionError(f"A profile has twelve weights, from January to December, not {len(texts)}.")
        try:
            fractions = [[parse_number(part) for part in f"{text}/1".split("/")[:2]] for text in texts]
        except ValueError as error:
            raise DefinitionError(str(error)) from None
        if any(above < 0 or below <= 0 for above, below in fractions):
            raise DefinitionError("A weight cannot be negative, nor divided by zero.")
        if texts and not any(above for above, _ in fractions):
            raise DefinitionError("At least one month needs a weight above zero.")
        return cls(tuple(ARITHMETIC.divide(above, below) for above, below in fractions))

    def weight(self, start: datetime, end: datetime) -> Decimal:
        return _weight(self.weights, start, end)

    def share(self, start: datetime, end: datetime, until: datetime) -> Decimal:
        """The part of the use between `start` and `end` that falls before `until`."""
        profile = self if self.weight(start, end) else Profile()
        return ARITHMETIC.divide(profile.weight(start, until), profile.weight(start, end))


HEATING = Profile.parse(["170", "150", "130", "80", "40", "40/3", "40/3", "40/3", "30", "80", "120", "160"])
"""A northern European year's heating in per mille, for judging use where no tariff says how to spread it."""


@lru_cache(maxsize=8192)
def _weight(weights: tuple[Decimal, ...], start: datetime, end: datetime) -> Decimal:
    return ARITHMETIC.subtract(_position(weights, end), _position(weights, start))


@lru_cache(maxsize=8192)
def _position(weights: tuple[Decimal, ...], moment: datetime) -> Decimal:
    """The weight of all time before `moment`."""
    with localcontext(ARITHMETIC):
        part_of_day = Decimal((moment - midnight(moment)).seconds) / _SECONDS_A_DAY
        if not weights:
            return moment.toordinal() + part_of_day
        part_of_month = (moment.day - 1 + part_of_day) / monthrange(moment.year, moment.month)[1]
        whole_months = moment.year * sum(weights, ZERO) + sum(weights[: moment.month - 1], ZERO)
        return whole_months + weights[moment.month - 1] * part_of_month
