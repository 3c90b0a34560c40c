import json
from typing import IO, Any

from rest_framework import exceptions, parsers

from tariffs.errors import RefusedError
from tariffs.files.json_text import parse_json

MAX_BODY_BYTES = 2_000_000


class TooLarge(exceptions.APIException):
    status_code = 413
    default_code = "too_large"
    default_detail = f"A request has at most {MAX_BODY_BYTES:,} bytes."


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
