from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

from django.db import transaction

from billing.models import Run, Schedule
from billing.models.kinds import RunKind
from billing.operations.runs import create_run
from billing.queries.progress import open_holds
from tariffs.audit import Actor
from tariffs.engine.periods import DAY, Period


@transaction.atomic
def create_scheduled_runs(*, at: datetime) -> list[Run]:
    """Each run whose day has come, once, however often and however late this is called. All are dated today."""
    runs = []
    for schedule in Schedule.objects.select_for_update(of=["self"]).select_related("supplier").order_by("pk"):
        today = at.astimezone(schedule.supplier.zone).date()
        options: dict[str, Any] = {"supplier": schedule.supplier, "draft": schedule.draft, "issue_date": today}
        latest = {(kind, day): key for key, kind, day in _due(schedule, today)}  # one settlement run a year will do
        for (kind, day), key in latest.items():
            if not Run.objects.filter(schedule_key=key).exists():
                runs.append(create_run(kind, day, schedule_key=key, at=at, by=Actor(None, "Schedule"), **options))
        Schedule.objects.filter(pk=schedule.pk).update(seen_date=today)
    return runs


def _due(schedule: Schedule, today: date) -> Iterator[tuple[str, RunKind, date]]:
    """From the month in which the schedule was last looked at, so that downtime loses none."""
    since = min(schedule.seen_date or today, today).replace(day=1)
    for month in Period(since, today + DAY).months():
        month_before = month.start - DAY
        for kind, due_day, day in (
            (RunKind.PERIODIC, schedule.periodic_day, month_before),
            (RunKind.SETTLEMENT, schedule.settlement_day, date(month_before.year, 1, 1)),
            (RunKind.ADVANCE, schedule.advance_day, month.start),
        ):
            if due_day and month.start.replace(day=due_day) <= today:
                key = f"{schedule.supplier_id} {kind} {month.start:%Y-%m}"
                last_year = date(day.year - 1, 1, 1)
                if kind == RunKind.SETTLEMENT and _has_holds(schedule, last_year):
                    yield f"{key} held", kind, last_year
                yield key, kind, day


def _has_holds(schedule: Schedule, year: date) -> bool:
    holds = open_holds().filter(run__kind=RunKind.SETTLEMENT, run__start_date=year)
    return holds.filter(contract__connection__network__supplier=schedule.supplier_id).exists()
