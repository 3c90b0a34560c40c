"""What Django REST framework is set up with: tokens, reading JSON, paging and the one form of error."""

import json
from collections.abc import Iterator
from typing import IO, Any

from django.core.exceptions import ValidationError as ModelValidationError
from django.db import IntegrityError
from django.utils import timezone
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import authentication, exceptions, pagination, parsers, views
from rest_framework.request import Request
from rest_framework.response import Response

from customers.accounts.tokens import use_token
from tariffs.errors import RefusedError
from tariffs.files.json_text import parse_json

MAX_BODY_BYTES = 2_000_000


class TokenAuthentication(authentication.TokenAuthentication):
    keyword = "Bearer"

    def authenticate_credentials(self, key: str) -> tuple[Any, Any]:
        if (token := use_token(key, at=timezone.now())) is None:
            raise exceptions.AuthenticationFailed("This token is unknown or revoked.")
        return token.user, token


class TokenScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = TokenAuthentication
    name = "token"
    priority = 1

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class TooLarge(exceptions.APIException):
    status_code = 413
    default_code = "too_large"
    default_detail = f"A request has at most {MAX_BODY_BYTES:,} bytes."


class Refused(exceptions.APIException):
    status_code = 400
    default_code = "refused"


class Conflict(exceptions.APIException):
    status_code = 409
    default_code = "conflict"
    default_detail = "Another request stored the same thing at this moment. Try again."


class JsonParser(parsers.JSONParser):
    """Numbers with a fraction become decimals, never floats."""

    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Any = None) -> Any:
        if len(body := stream.read(MAX_BODY_BYTES + 1)) > MAX_BODY_BYTES:
            raise TooLarge
        try:
            data = parse_json(body.decode("utf-8-sig"), "The body")
            # No database takes these.
            if "\\u0000" in json.dumps(data, default=str, ensure_ascii=False).encode().decode().replace("\\\\", ""):
                raise exceptions.ParseError("The body holds a null character.")
        except (RefusedError, UnicodeError) as error:
            raise exceptions.ParseError(str(error)) from None
        return data


class Paging(pagination.CursorPagination):
    """By key, so that no record is missed or repeated while others are added."""

    ordering = "pk"
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000

    def decode_cursor(self, request: Request) -> Any:
        cursor = super().decode_cursor(request)
        position = str(cursor.position if cursor and cursor.position is not None else 0)
        if not (position.isascii() and position.isdigit() and len(position) < 19):
            raise exceptions.NotFound(self.invalid_cursor_message)
        return cursor


def _faults(detail: Any, place: tuple[str, ...] = ()) -> Iterator[dict[str, Any]]:
    if isinstance(detail, dict):
        for name, inner in detail.items():
            yield from _faults(inner, place if name in ("non_field_errors", "__all__") else (*place, str(name)))
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            yield from _faults(inner, place if isinstance(inner, str) else (*place, str(index)))
    else:
        yield {"field": ".".join(place) or None, "message": str(detail)}


def handle_error(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, RefusedError):
        error = Refused(list(error.reasons))
    elif isinstance(error, ModelValidationError):
        error = exceptions.ValidationError(error.message_dict if hasattr(error, "error_dict") else error.messages)
    elif isinstance(error, IntegrityError):
        error = Conflict()
    if (response := views.exception_handler(error, context)) is None:
        return None
    invalid = isinstance(error, exceptions.ValidationError | Refused)
    detail = response.data if invalid else response.data["detail"]
    response.data = {"code": getattr(error, "default_code", None) or detail.code, "errors": list(_faults(detail))}
    return response
