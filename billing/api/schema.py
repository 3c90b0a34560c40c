from typing import Any

_FAULT = {"field": {"type": "string", "nullable": True}, "message": {"type": "string"}}
_ERROR = {
    "type": "object",
    "required": ["code", "errors"],
    "properties": {
        "code": {"type": "string"},
        "errors": {"type": "array", "items": {"type": "object", "properties": _FAULT}},
    },
}


def add_errors(result: dict[str, Any], **kwargs: Any) -> dict[str, Any]:
    """Every operation can answer with the one form of error."""
    result["components"]["schemas"]["Error"] = _ERROR
    content = {"application/json": {"schema": {"$ref": "#/components/schemas/Error"}}}
    for operation in (operation for path in result["paths"].values() for operation in path.values()):
        operation["responses"]["4XX"] = {"description": "Refused, with the causes.", "content": content}
    return result
