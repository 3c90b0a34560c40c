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
    """For each supplier, the next run whose day has come, dated today. It waits until the one before is over."""
    runs = []
    for schedule in Schedule.objects.select_for_update(of=["self"]).select_related("supplier").order_by("pk"):
        scheduled = Run.objects.filter(supplier=schedule.supplier_id, schedule_key__isnull=False)
        if scheduled.filter(state__in=[Run.State.QUEUED, Run.State.RUNNING]).exists():
            continue
        today = at.astimezone(schedule.supplier.zone).date()
        due = list(_due(schedule, today))
        latest = {(kind, day): key for key, kind, day in due}  # of a year's settlement runs, the last will do
        started = set(scheduled.filter(schedule_key__in=latest.values()).values_list("schedule_key", flat=True))
        if waiting := [(key, kind, day) for key, kind, day in due if latest[kind, day] == key and key not in started]:
            key, kind, day = waiting[0]
            options: dict[str, Any] = {"supplier": schedule.supplier, "draft": schedule.draft, "schedule_key": key}
            runs.append(create_run(kind, day, issue_date=today, at=at, by=Actor(None, "Schedule"), **options))
        if len(waiting) < 2 or schedule.seen_date is None:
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
