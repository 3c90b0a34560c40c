"""Routes for an orchestrator or a monitor. They say which part fails; only the log says why."""

import logging
import tempfile
from collections.abc import Callable

from django.conf import settings
from django.db import connection
from django.http import HttpRequest, HttpResponse, JsonResponse

from config import pulse
from tariffs.guards import is_migrated

logger = logging.getLogger(__name__)

Checks = dict[str, Callable[[], object]]


def _database_answers() -> bool:
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1")
    return True


def _data_folder_takes_files() -> bool:
    with tempfile.TemporaryFile(dir=settings.DATA_DIR, buffering=0) as file:
        return bool(file.write(b"."))


def _readiness() -> Checks:
    return {
        "database": _database_answers,
        "migrations": lambda: is_migrated(connection),
        "data_folder": _data_folder_takes_files,
        **({"redis": lambda: pulse.redis().ping()} if settings.REDIS_URL else {}),
    }


def _background() -> Checks:
    if not settings.REDIS_URL:
        return {}
    return {
        "worker": lambda: all(pulse.is_felt(f"queue:{queue.name}") for queue in settings.CELERY_TASK_QUEUES),
        "beat": lambda: pulse.is_felt("beat"),
    }


_ROUTES: dict[str, Callable[[], Checks]] = {
    "/health/live": dict,
    "/health/ready": _readiness,
    "/health/background": _background,
}


def _passes(name: str, check: Callable[[], object]) -> bool:
    try:
        return bool(check())
    except Exception as error:  # whatever it is, the answer is "failing", and the other parts still need checking
        logger.warning("Health check failed: %s", error, extra={"check": name})
        return False


def health_routes(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """A middleware, and the first: probes come over plain HTTP, and to an address that is none of our host names."""

    def middleware(request: HttpRequest) -> HttpResponse:
        checks = _ROUTES.get(request.path_info.rstrip("/"))
        if checks is None:
            return get_response(request)
        parts = {name: "ok" if _passes(name, check) else "failing" for name, check in checks().items()}
        healthy = "failing" not in parts.values()
        return JsonResponse(
            {"status": "ok" if healthy else "failing", **parts},
            status=200 if healthy else 503,
            headers={"Cache-Control": "no-store"},
        )

    return middleware
