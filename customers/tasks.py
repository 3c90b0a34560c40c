"""Celery tasks. Each can be delivered twice without harm. Without a broker they run in the calling process."""

import logging
from contextlib import suppress
from typing import Any

from celery import Task, shared_task
from django.db import InterfaceError, OperationalError
from django.utils import timezone
from kombu.exceptions import OperationalError as BrokerError

from customers.accounts import invitations
from customers.imports import uploads
from customers.models import Import
from customers.subscriptions import upkeep
from tariffs.audit import Actor

logger = logging.getLogger(__name__)


class ImportTask(Task):  # type: ignore[type-arg]
    """Waits out a lost database connection or a deadlock. Any other failure is shown on the upload."""

    autoretry_for = (OperationalError, InterfaceError)
    retry_backoff = True
    max_retries = 5

    def on_failure(self, exc: Exception, task_id: str, args: Any, kwargs: Any, einfo: Any) -> None:
        uploads.fail(args[0], f"{type(exc).__name__}: {exc}")


def start(task: "Task[[int], None]", upload: Import) -> Import:
    """Call this outside a transaction, or a worker may look for the upload before it is there."""
    try:
        task.delay(upload.pk)
    except BrokerError as error:
        uploads.fail(upload.pk, f"The queue cannot be reached: {error}")
    return upload


@shared_task(base=ImportTask)
def preview_import(upload_id: int) -> None:
    uploads.make_preview(upload_id)


@shared_task(base=ImportTask)
def carry_out_import(upload_id: int) -> None:
    uploads.carry_out(upload_id, clock=timezone.now)


@shared_task
def keep_subscriptions() -> None:
    done = upkeep.keep_subscriptions(at=timezone.now(), by=Actor(None, "The daily round of subscriptions"))
    for problem in done.problems:
        logger.warning("No recommendation for %s", problem)


@shared_task
def send_invitations() -> None:
    invitations.send_invitations(at=timezone.now())


def send_invitations_soon() -> None:
    """If the queue is down, the clock sends them later."""
    with suppress(BrokerError):
        send_invitations.delay()
