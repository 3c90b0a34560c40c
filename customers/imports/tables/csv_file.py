import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path

from . import limits
from .encoding import find_encoding, undecodable
from .errors import TableError
from .grid import Line

_DELIMITERS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "vertical bar"}
_SEP_LINE = re.compile(r'"?sep=([^\w"\r\n])"?[,;\s]*', re.IGNORECASE)


def read_csv(path: Path, encoding: str | None) -> list["CsvGrid"]:
    """The file split by each delimiter it may have. The right one is that which yields the header."""
    encoding = find_encoding(path, encoding)
    declared = _SEP_LINE.fullmatch(next(_lines(path, encoding), ""))
    return [CsvGrid(path, encoding, delimiter) for delimiter in (declared[1] if declared else _DELIMITERS)]


@dataclass(frozen=True)
class CsvGrid:
    path: Path
    encoding: str
    delimiter: str

    @property
    def facts(self) -> list[tuple[str, str]]:
        encoding = self.encoding.upper().replace("CP125", "Windows-125")
        separator = _DELIMITERS.get(self.delimiter, self.delimiter)
        return [("Format", "CSV"), ("Encoding", encoding), ("Separator", separator)]

    def __iter__(self) -> Iterator[Line]:
        # Only strict parsing notices a stray quotation mark, which would swallow the rows after it.
        return self._records(strict=True)

    def top(self) -> list[Line]:
        return list(islice(self._records(strict=False), limits.MAX_HEADER_ROW))

    def _records(self, *, strict: bool) -> Iterator[Line]:
        padding = re.compile(rf'" +(?={re.escape(self.delimiter)}|[\r\n]|$)')
        lines = (padding.sub('"', line) if '" ' in line else line for line in _lines(self.path, self.encoding))
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=strict)
        number = 1
        try:
            for cells in reader:
                yield number, cells
                number = reader.line_num + 1
        except csv.Error:
            if strict:
                raise TableError("A quotation mark is not closed, or not at the end of its cell.", number) from None


def _lines(path: Path, encoding: str) -> Iterator[str]:
    try:
        with path.open(encoding=encoding) as file:
            for number, line in enumerate(iter(partial(file.readline, limits.MAX_LINE_LENGTH + 1), ""), 1):
                if len(line) > limits.MAX_LINE_LENGTH:
                    raise TableError(f"The line is longer than {limits.MAX_LINE_LENGTH:,} characters.", number)
                # Joined files have byte-order marks halfway, and DOS programs end theirs with Ctrl-Z.
                yield line.strip("\ufeff\x1a")
    except UnicodeDecodeError:
        raise undecodable(path, encoding) from None
    except UnicodeError:
        raise TableError(f"The text is not valid {encoding}. Name its encoding with --encoding.") from None
