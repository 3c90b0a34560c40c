"""For the actions whose repetition cannot be told from a second order of the same."""

import json
from collections.abc import Callable
from hashlib import sha256
from typing import TypeVar

from django.db import transaction
from django.db.models import Model
from drf_spectacular.utils import OpenApiParameter
from rest_framework.request import Request

from billing.models import ApiRequest
from tariffs.errors import RefusedError

M = TypeVar("M", bound=Model)
KEY = OpenApiParameter(
    "Idempotency-Key",
    location=OpenApiParameter.HEADER,
    description="Any text that is new for each order, such as a UUID. With it, a repeated request acts once.",
)


def _hash(*content: object) -> str:
    return sha256(json.dumps(content, sort_keys=True, default=str).encode()).hexdigest()


@transaction.atomic
def once(request: Request, model: type[M], act: Callable[[], M]) -> M:
    """The key is committed with what it did. A twin waits at the unique index, and a refusal leaves the key free."""
    if not (key := request.headers.get(KEY.name)):
        return act()
    content = _hash(request.path, request.data)
    whose = {"user": request.user, "key": _hash(key)}
    seen, is_new = ApiRequest.objects.get_or_create(**whose, defaults={"content": content})
    if seen.content != content:
        raise RefusedError(f"This {KEY.name} has been used for another request. Take a new one.")
    if is_new:
        seen.result_id = act().pk
        seen.save()
    return model._default_manager.get(pk=seen.result_id)
