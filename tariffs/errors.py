from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError


class RefusedError(Exception):
    """An operation that was not carried out, for reasons that the person who asked can mend."""

    def __init__(self, *reasons: str) -> None:
        self.reasons: Sequence[str] = reasons
        super().__init__("\n".join(reasons))


def refuse_backwards(first_day: date | None, last_day: date | None) -> None:
    if first_day and last_day and last_day < first_day:
        raise RefusedError(f"The last day, {last_day}, is before the first, {first_day}.")


def sentences(error: ValidationError) -> Iterator[str]:
    by_field = error.message_dict if hasattr(error, "error_dict") else {NON_FIELD_ERRORS: error.messages}
    for field, messages in by_field.items():
        yield from (message if field == NON_FIELD_ERRORS else f"{field}: {message}" for message in messages)


@contextmanager
def refusing_invalid() -> Iterator[None]:
    """Turns what a model's validation raises into a refusal."""
    try:
        yield
    except ValidationError as error:
        raise RefusedError(*sentences(error)) from None
