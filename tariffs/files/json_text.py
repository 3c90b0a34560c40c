"""JSON without floats, and without keys that are there twice."""

import json
from decimal import Decimal
from typing import Any

from tariffs.errors import RefusedError


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for key, value in pairs:
        if key in result:
            raise ValueError(f"the key “{key[:60]}” is there twice")
        result[key] = value
    return result


def _number(text: str) -> Decimal:
    if abs(Decimal(text).adjusted()) > 30:
        raise ValueError(f"the number {text[:40]} is out of range")
    return Decimal(text)


def parse_json(text: str, name: str) -> Any:
    try:
        return json.loads(text, parse_float=_number, parse_constant=str, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise RefusedError(f"{name}, line {error.lineno}: this is not JSON. {error.msg}.") from None
    except (ValueError, ArithmeticError) as error:
        raise RefusedError(f"{name}: {error}.") from None
    except RecursionError:
        raise RefusedError(f"{name}: this is nested too deeply.") from None
