"""Reads a tariff file, and places whatever is wrong with it on its line."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from tariffs.engine.errors import Problem, did_you_mean
from tariffs.errors import RefusedError
from tariffs.files.format import TariffFile
from tariffs.files.text import read_text
from tariffs.files.yaml_tree import Mapping, parse_yaml
from tariffs.spec_faults import FILE_NAMES, Place, faults_of, place_of

MAX_BYTES = 2 * 2**20
NAMED_SECTIONS = ("inputs", "parameters", "tables", "charges")


@dataclass(frozen=True)
class ReadFile:
    name: str
    tree: Mapping
    content: TariffFile

    def fault(self, place: Place, message: str) -> str:
        return _fault(self.name, self.tree, place, message)

    def version_faults(self, index: int, problems: Iterable[Problem]) -> list[str]:
        places = ((place_of(problem, self.content.versions[index]), problem.message) for problem in problems)
        return [self.fault(["versions", index, *place[:-1], _in_file(place[-1])], message) for place, message in places]


def _in_file(field: str | int) -> str | int:
    return FILE_NAMES.get(str(field), field)


def read_tariff_file(path: Path) -> ReadFile:
    return parse_tariff_file(read_text(path, MAX_BYTES), path.name)


def parse_tariff_file(text: str, name: str) -> ReadFile:
    tree = parse_yaml(text, name)
    if not isinstance(tree, Mapping):
        raise RefusedError(f"{name}, line 1: a tariff file starts with keys such as code, name and versions.")
    _normalise(tree, name)
    language = tree.get("language", "en")
    try:
        content = TariffFile.model_validate(tree, context={"language": str(language)}, by_name=False)
    except ValidationError as error:
        faults = [_fault(name, tree, place, message) for place, message in faults_of(error)]
        raise RefusedError(*dict.fromkeys(faults)) from None
    return ReadFile(name, tree, content)


def _normalise(tree: Mapping, file_name: str) -> None:
    """Writes out `based_on`, and turns sections that are keyed by name into lists."""
    if isinstance(tree.get("supplier"), str):
        tree["supplier"] = {"code": tree["supplier"]}
    versions = tree.get("versions")
    earlier: dict[str, Mapping] = {}
    for index, version in enumerate(versions if isinstance(versions, list) else []):
        if not isinstance(version, Mapping):
            continue
        if base := str(version.get("based_on", "")):
            if base not in earlier:
                message = f"No version above is named {base}.{did_you_mean(base, earlier)}"
                raise RefusedError(_fault(file_name, tree, ["versions", index, "based_on"], message))
            inherited = Mapping((k, v) for k, v in earlier[base].items() if k not in ("from", "to", "supersedes"))
            inherited.lines = earlier[base].lines
            version = _merged(_without_restatements(inherited), version, depth=3)
        earlier[str(version.get("name"))] = version
        tree["versions"][index] = _with_lists(version, NAMED_SECTIONS)
    tree.update(_with_lists(tree, ["series"]))


def _without_restatements(version: Mapping) -> Mapping:
    """`previous` speaks of the version before, so it is not handed on."""
    parameters = version.get("parameters")
    emptied = Mapping()
    for name, parameter in parameters.items() if isinstance(parameters, Mapping) else ():
        if isinstance(parameter, Mapping) and "previous" in parameter:
            emptied[name] = Mapping()
            emptied[name].lines["previous"] = parameter.lines["previous"]
    if emptied:
        version["parameters"] = _merged(parameters, emptied, depth=2)
    return version


def _merged(base: Any, changes: Any, depth: int) -> Any:
    if not (depth and isinstance(base, Mapping) and isinstance(changes, Mapping)):
        return changes
    merged = Mapping({**base, **{key: _merged(base.get(key), value, depth - 1) for key, value in changes.items()}})
    for emptied in changes.lines.keys() - changes.keys():
        merged.pop(emptied, None)
    merged.line, merged.lines = changes.line, base.lines | changes.lines
    return merged


def _with_lists(mapping: Mapping, sections: Iterable[str]) -> Mapping:
    result = Mapping(mapping)
    result.line, result.lines = mapping.line, mapping.lines
    for section in sections:
        if isinstance(parts := mapping.get(section), Mapping):
            result[section] = [_named(name, part, parts.lines[name]) for name, part in parts.items()]
    return result


def _named(name: str, part: Any, line: int) -> Any:
    if not isinstance(part, Mapping):
        return part
    named = Mapping({**part, "name": name})
    named.line, named.lines = line, part.lines | {"name": line}
    return named


def _fault(file_name: str, tree: Any, place: Place, message: str) -> str:
    line, path = 1, []
    for step in place:
        if isinstance(tree, Mapping):
            line = tree.lines.get(str(step), line)
        try:
            tree = tree[step]
        except (LookupError, TypeError):
            tree = None
        if isinstance(step, int):
            line = getattr(tree, "line", line)
            step = tree.get("name", step + 1) if isinstance(tree, dict) else step + 1
        path.append(str(step)[:60])
    return f"{file_name}, line {line} ({' / '.join(path)}): {message}"
