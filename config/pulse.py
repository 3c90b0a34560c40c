"""Workers and beat serve no pages, so they show that they live by keys in Redis that soon expire."""

import socket
from contextlib import suppress
from functools import cache

from django.conf import settings
from redis import Redis, RedisError

SECONDS = 120


@cache
def redis() -> Redis:
    return Redis.from_url(settings.REDIS_URL, socket_connect_timeout=2, socket_timeout=2)


def _key(service: str, here: bool) -> str:
    return f"pulse:{service}:{socket.gethostname() if here else ''}"


def give(service: str) -> None:
    if settings.REDIS_URL:
        with suppress(RedisError):  # Celery reports that itself, and connects again
            for here in (True, False):
                redis().set(_key(service, here), 1, ex=SECONDS)


def is_felt(service: str, *, here: bool = False) -> bool:
    """From any machine, or from this one."""
    return bool(redis().exists(_key(service, here)))
