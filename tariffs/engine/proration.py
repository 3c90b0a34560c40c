"""What a price per day, month or year comes to for a period."""

from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from tariffs.engine.money import Currency
from tariffs.engine.numbers import ZERO
from tariffs.engine.periods import Period
from tariffs.engine.sheet import Billed


@dataclass(frozen=True, slots=True)
class Share:
    """`count` whole units of time, or `count` days of a unit that has `of`."""

    count: int
    of: int = 1


class Prorated(NamedTuple):
    rate: Decimal
    """The amount for one whole unit of time."""
    shares: list[Share]
    net: Decimal

    @property
    def duration(self) -> Decimal:
        return sum((Decimal(share.count) / share.of for share in self.shares), ZERO)


def prorate(rate: Decimal, billed: Billed, period: Period, currency: Currency) -> Prorated:
    if billed is Billed.DAILY:
        return Prorated(rate, [Share(period.days)], currency.round(rate * period.days))
    if billed is Billed.MONTHLY:
        months, whole = _month_shares(period), currency.round(rate)
        nets = (whole * part.count if part.of == 1 else currency.round(rate * part.count / part.of) for part in months)
        return Prorated(whole, months, sum(nets, ZERO))
    shares, net = [], ZERO
    for part in period.years():
        year = Period.year_of(part.start)
        shares.append(Share(part.days, 365 if billed is Billed.YEARLY_365 else year.days))
        # The year to date is rounded, not the part, so the parts add up to the yearly price on whatever invoices.
        before, after = (
            currency.round(rate * (day - year.start).days / shares[-1].of) for day in (part.start, part.end)
        )
        net += after - before
    return Prorated(rate, _gathered(shares), net)


@lru_cache(maxsize=4096)
def _month_shares(period: Period) -> list[Share]:
    return _gathered([Share(part.days, Period.month_of(part.start).days) for part in period.months()])


def _gathered(shares: list[Share]) -> list[Share]:
    gathered = []
    for whole, group in groupby(shares, key=lambda share: share.count == share.of):
        run = list(group)
        gathered += [Share(len(run))] if whole else run
    return gathered
