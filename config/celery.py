import logging
import os
from typing import Any

from celery import Celery, signals
from celery.beat import PersistentScheduler
from django.conf import settings

from config import logs, pulse

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")

app = Celery("heatledger")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()


@signals.after_setup_logger.connect
@signals.after_setup_task_logger.connect
def format_like_the_web(logger: logging.Logger, **kwargs: Any) -> None:
    for handler in logger.handlers:
        handler.setFormatter(logs.FORMATS[settings.LOG_FORMAT]())


@signals.heartbeat_sent.connect
def give_pulse(**kwargs: Any) -> None:
    pulse.give("worker")


class Scheduler(PersistentScheduler):
    def tick(self, *args: Any, **kwargs: Any) -> float:
        pulse.give("beat")
        return super().tick(*args, **kwargs)
