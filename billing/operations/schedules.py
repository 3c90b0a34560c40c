from datetime import datetime
from typing import Any

from django.db import transaction

from billing.models import Run, Schedule
from billing.models.kinds import RunKind
from billing.operations.runs import create_run
from tariffs.audit import Actor
from tariffs.engine.periods import DAY


@transaction.atomic
def create_scheduled_runs(*, at: datetime) -> list[Run]:
    """Each of this month's runs whose day has come, once, however often and however late this is called."""
    runs = []
    for schedule in Schedule.objects.select_for_update(of=["self"]).select_related("supplier").order_by("pk"):
        today = at.astimezone(schedule.supplier.zone).date()
        for kind, due_day, day in (
            (RunKind.PERIODIC, schedule.periodic_day, today.replace(day=1) - DAY),
            (RunKind.SETTLEMENT, schedule.settlement_day, today.replace(day=1) - DAY),
            (RunKind.ADVANCE, schedule.advance_day, today),
        ):
            key = f"{schedule.supplier_id} {kind} {today:%Y-%m}"
            if due_day and today.day >= due_day and not Run.objects.filter(schedule_key=key).exists():
                options: dict[str, Any] = {"supplier": schedule.supplier, "draft": schedule.draft, "schedule_key": key}
                runs.append(create_run(kind, day, issue_date=today, at=at, by=Actor(None, "Schedule"), **options))
    return runs
