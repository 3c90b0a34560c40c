"""Counts that take no longer for a city than for a town."""

from dataclasses import dataclass
from typing import Any

from django.db.models import Count, QuerySet, Value

MOST_COUNTED = 5_000


@dataclass(frozen=True)
class Counted:
    number: int
    more: bool = False
    """Counting stopped at `number`."""

    def __str__(self) -> str:
        return f"{self.number:,}{'+' * self.more}"


def counted(records: QuerySet[Any], most: int = MOST_COUNTED) -> Counted:
    if records.query.distinct or records.query.group_by:
        found = records.order_by()[: most + 1].count()
    else:  # without a column to fetch, an index alone can answer
        found = records.order_by().values(one=Value(1))[: most + 1].aggregate(all=Count("one"))["all"]
    return Counted(min(found, most), found > most)
