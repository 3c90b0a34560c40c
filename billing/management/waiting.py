"""Starts a run from the command line and follows it to its end."""

import time
from collections.abc import Callable
from typing import Any

from celery.signals import task_postrun

from billing.models import Run, RunItem
from billing.queries.progress import item_counts
from billing.tasks import work_off
from tariffs.errors import RefusedError

_POLL_SECONDS = 0.2
_PATIENCE_SECONDS = 20


def work_off_and_wait(run: Run, report: Callable[[int, int], None], tell: Callable[[str], None]) -> None:
    def show(**kwargs: Any) -> None:
        counts = item_counts(run)
        report(counts.total() - counts[RunItem.State.PENDING], counts.total())

    # Without a broker the tasks run inside work_off, and this signal is the only moment to draw.
    task_postrun.connect(show)
    try:
        work_off(run)
    finally:
        task_postrun.disconnect(show)
    polls = 0
    while True:
        run.refresh_from_db()
        show()
        if run.is_over:
            break
        time.sleep(_POLL_SECONDS)
        polls += 1
        if polls == int(_PATIENCE_SECONDS / _POLL_SECONDS) and run.state == Run.State.QUEUED:
            tell("No worker has taken up the run yet. Start one with: heatledger worker")
    if run.state == Run.State.FAILED:
        raise RefusedError(
            f"Run {run.pk} failed: {run.error}", f"What it issued stands. Go on with: bill resume {run.pk}"
        )
