"""YAML as plain dictionaries, lists and strings that remember their lines.

No scalar is converted: YAML would make a float of a price and False of Norway.
"""

from typing import Any

import yaml

from tariffs.errors import RefusedError

MAX_DEPTH = 12
MAX_VALUES = 200_000


class Mapping(dict[str, Any]):
    line = 1

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.lines: dict[str, int] = {}


def parse_yaml(text: str, file_name: str) -> Any:
    text = text.replace("\N{NO-BREAK SPACE}", " ")
    try:
        depth = 0
        for event in yaml.parse(text, yaml.BaseLoader):
            depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
            if depth > MAX_DEPTH:
                raise _fault(file_name, event, "this is nested too deeply.")
        root = yaml.compose(text, yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        since = f" (which starts on line {error.context_mark.line + 1})" if error.context_mark else ""
        context = f", {error.context}{since}" if error.context else ""
        raise RefusedError(f"{file_name}, line {mark.line + 1 if mark else 1}: {error.problem}{context}.") from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise RefusedError(f"{file_name}, line {line}: a control character is not allowed.") from None
    if root is None:
        raise RefusedError(f"{file_name}: the file is empty.")
    return _Builder(file_name).build(root, 0)


def _fault(file_name: str, place: Any, message: str) -> RefusedError:
    return RefusedError(f"{file_name}, line {place.start_mark.line + 1}: {message}")


class _Builder:
    def __init__(self, file_name: str) -> None:
        self.file_name = file_name
        self.count = 0

    def build(self, node: yaml.Node, depth: int) -> Any:
        self.count += 1
        if self.count > MAX_VALUES or depth > MAX_DEPTH:
            raise _fault(self.file_name, node, "with its aliases written out, the file is too large.")
        if isinstance(node, yaml.ScalarNode):
            return None if node.style is None and node.value in ("", "~", "null") else node.value
        if isinstance(node, yaml.SequenceNode):
            return [self.build(item, depth + 1) for item in node.value]
        mapping = Mapping()
        mapping.line = node.start_mark.line + 1
        for key, value in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise _fault(self.file_name, key, "a key must be plain text. Put a text that starts with { in quotes.")
            if key.value in mapping.lines:
                raise _fault(self.file_name, key, f"{key.value} is on line {mapping.lines[key.value]} already.")
            if key.end_mark.index == value.start_mark.index and isinstance(value, yaml.ScalarNode) and not value.value:
                cut_off = f"“{key.value[:40]}” stands alone after a comma."
                raise _fault(
                    self.file_name, key, f"{cut_off} Decimals take a point; put a text with a comma in quotes."
                )
            mapping.lines[key.value] = key.start_mark.line + 1
            built = self.build(value, depth + 1)
            if built is not None:
                mapping[key.value] = built
        return mapping
