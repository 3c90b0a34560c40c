from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches


class PricingError(Exception):
    """A case that cannot be priced. The message says why, in words that a clerk can act on."""


class MissingError(PricingError):
    """A value that nobody has supplied. A formula may name a fallback for it with `otherwise`."""


class DefinitionError(ValueError):
    """A formula, unit or table that makes no sense, whatever is priced with it."""


@dataclass(frozen=True)
class Problem:
    """A fault in a version, placed so that a form or a file can point at it."""

    section: str
    name: str
    field: str
    message: str

    def __str__(self) -> str:
        place = ", ".join(part for part in (f"{self.section} {self.name}".strip(), self.field) if part)
        return f"{place}: {self.message}"


class InvalidVersionError(Exception):
    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = list(problems)
        super().__init__("\n".join(map(str, self.problems)))


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence to append to a message about an unknown name, or nothing when no known name is near."""
    nearest = get_close_matches(name, list(known), n=1)
    return f" Did you mean {nearest[0]}?" if nearest else ""
