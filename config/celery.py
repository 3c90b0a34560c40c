import gc
import logging
import os
from typing import Any

from celery import Celery, Task, signals
from celery.beat import PersistentScheduler
from django.conf import settings
from django.db import close_old_connections

from config import logs, pulse
from config.cli import GC_THRESHOLDS

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")

app = Celery("heatledger")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()


@signals.after_setup_logger.connect
@signals.after_setup_task_logger.connect
def format_like_the_web(logger: logging.Logger, **kwargs: Any) -> None:
    for handler in logger.handlers:
        handler.setFormatter(logs.FORMATS[settings.LOG_FORMAT]())


@signals.worker_init.connect
def collect_garbage_less_often(**kwargs: Any) -> None:
    gc.freeze()
    gc.set_threshold(*GC_THRESHOLDS)


@signals.task_prerun.connect
def check_connection(task: "Task[Any, Any]", **kwargs: Any) -> None:
    """As before a web request. Celery itself would connect anew for every task."""
    if not task.request.is_eager:
        close_old_connections()


@signals.heartbeat_sent.connect
def give_pulse(**kwargs: Any) -> None:
    pulse.give("worker")
    for queue in app.amqp.queues.consume_from:
        pulse.give(f"queue:{queue}")


class Scheduler(PersistentScheduler):
    def tick(self, *args: Any, **kwargs: Any) -> float:
        pulse.give("beat")
        return super().tick(*args, **kwargs)
