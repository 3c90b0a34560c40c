"""Celery tasks. Each can be delivered twice without harm. Without a broker they run in the calling process."""

from typing import Any

from celery import Task, shared_task
from django.db import InterfaceError, OperationalError
from django.utils import timezone
from kombu.exceptions import OperationalError as BrokerError

from billing.models import Run
from billing.operations import chunks, runs, schedules
from tariffs.errors import RefusedError


class RunTask(Task):  # type: ignore[type-arg]
    """Waits out a lost database connection or a deadlock. Any other failure is shown on the run, to be resumed."""

    autoretry_for = (OperationalError, InterfaceError)
    retry_backoff = True
    max_retries = 5

    def on_failure(self, exc: Exception, task_id: str, args: Any, kwargs: Any, einfo: Any) -> None:
        runs.fail_run(args[0], f"{type(exc).__name__}: {exc}")


def work_off(run: Run) -> None:
    """Call this outside a transaction, or a worker may look for the run before it is there."""
    try:
        plan_run.delay(run.pk)
    except BrokerError as error:
        runs.fail_run(run.pk, f"The queue cannot be reached: {error}")
        raise RefusedError(
            f"The queue (REDIS_URL) cannot be reached: {error} Resume run {run.pk} when it can."
        ) from None


@shared_task(base=RunTask)
def plan_run(run_id: int) -> None:
    for chunk in runs.open_run(run_id):
        bill_chunk.delay(run_id, chunk)
    runs.finish_if_done(run_id, at=timezone.now())


@shared_task(base=RunTask)
def bill_chunk(run_id: int, chunk: int) -> None:
    chunks.bill_chunk(run_id, chunk, at=timezone.now())
    runs.finish_if_done(run_id, at=timezone.now())


@shared_task
def start_scheduled_runs() -> None:
    for run in schedules.create_scheduled_runs(at=timezone.now()):
        work_off(run)
