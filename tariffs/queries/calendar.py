"""The picture of which version applies when."""

from dataclasses import dataclass
from datetime import date

from tariffs.engine.periods import Period, add_months
from tariffs.models import Tariff, TariffVersion
from tariffs.queries.versions import rows_in_force

_MOST_TICKS = 9


@dataclass(frozen=True)
class Bar:
    period: Period
    left: str
    width: str
    version: TariffVersion | None = None
    """None for days without a price."""


@dataclass(frozen=True)
class Calendar:
    lanes: list[list[Bar]]
    """What bills, then a lane for each version that does not."""
    ticks: list[tuple[date, str]]


def calendar_of(tariff: Tariff) -> Calendar | None:
    versions = list(tariff.versions.with_standing())
    if not versions:
        return None
    last = max(version.period.end if version.end_date else add_months(version.start_date, 9) for version in versions)
    span = Period(Period.year_of(min(version.start_date for version in versions)).start, add_months(last, 3))

    def share(days: int) -> str:
        return f"{100 * days / span.days:.2f}%"

    def bar(period: Period, version: TariffVersion | None = None) -> Bar:
        shown = period.clipped_to(span)
        return Bar(period, share((shown.start - span.start).days), share(shown.days), version)

    in_force, by_pk = rows_in_force(tariff), {version.pk: version for version in versions}
    billing = [*(bar(during, by_pk[row.pk]) for during, row in in_force), *map(bar, in_force.gaps(span))]
    others = [[bar(version.period, version)] for version in versions if version.standing != "published"]
    months = span.months()
    step = next((step for step in (3, 6, 12, 24, 60) if len(months) <= step * _MOST_TICKS), 600)
    return Calendar([billing, *others], [(one.start, share((one.start - span.start).days)) for one in months[::step]])
