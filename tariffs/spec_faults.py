"""Places a fault within a version's data, for a file's line or a form's field."""

from collections.abc import Iterator, Sequence

from pydantic import ValidationError

from tariffs.engine.errors import Problem, did_you_mean
from tariffs.engine.sheet import Spec, VersionSpec

Place = Sequence[str | int]
"""Field names and list positions, such as ("tables", 0, "rows", 2, "upper")."""

FILE_NAMES = {"lower": "from", "upper": "to", "keys": "for", "start_date": "from", "end_date": "to"}
_PLAIN_WORDS = {
    "missing": "This is missing.",
    "too_short": "This cannot be empty.",
    "model_type": "This needs keys with values under it.",
    "dict_type": "This needs keys with values under it.",
    "tuple_type": "This needs a list.",
    "string_pattern_mismatch": "This has characters that are not allowed here.",
    "string_type": "This needs a single text.",
}


def place_of(problem: Problem, spec: VersionSpec) -> Place:
    name, _, number = problem.name.partition(" ")
    if problem.section == "version":
        return [problem.field]
    if problem.section == "check":
        return ["checks", int(name) - 1, problem.field]
    section = "tables" if problem.section == "row" else f"{problem.section}s"
    position = max(index for index, part in enumerate(getattr(spec, section)) if part.name == name)
    row: Place = ["rows", int(number) - 1] if number else []
    return [section, position, *row, problem.field]


def faults_of(error: ValidationError) -> Iterator[tuple[Place, str]]:
    details = error.errors()
    # pydantic also reports a bad item as its list being too short.
    outer = {detail["loc"][:length] for detail in details for length in range(len(detail["loc"]))}
    for detail in details:
        if detail["type"] == "extra_forbidden":
            yield detail["loc"], f"This key is not known here.{did_you_mean(str(detail['loc'][-1]), _keys(Spec))}"
        elif detail["loc"] not in outer:
            message = _PLAIN_WORDS.get(detail["type"]) or detail["msg"].removeprefix("Value error, ")
            yield detail["loc"], message.replace("Input should", "This should").removesuffix(".") + "."


def _keys(kind: type[Spec]) -> set[str]:
    own = {field.alias or name for name, field in kind.model_fields.items()}
    return own.union(*map(_keys, kind.__subclasses__()))
