"""What calamine does not tell about a sheet.

It reserves memory for the whole rectangle around the filled cells, so one stray cell far away could end the process,
and it gives a failed formula as an empty cell, so a #REF! could pass for "no value".
"""

import posixpath
from collections import defaultdict
from functools import lru_cache
from typing import IO
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

from . import limits
from .errors import TableError, quoted


def sheet_parts(archive: ZipFile) -> dict[str, str]:
    """Each sheet's name, with the part of the archive that holds it."""
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {relation.attrib["Id"]: relation.attrib["Target"] for relation in relations}
    return {
        sheet.attrib["name"]: posixpath.normpath(posixpath.join("/xl", targets[value])).lstrip("/")
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        for attribute, value in sheet.attrib.items()
        if attribute.endswith("}id") and value in targets
    }


class SheetScan:
    """Refuses a sheet past the limits. `computed` has, by row, the columns that must not come out empty."""

    def __init__(self, name: str, xml: IO[bytes]) -> None:
        self.computed: dict[int, list[int]] = defaultdict(list)
        self._name = name
        self._row = self._column = self._height = self._width = 0
        self._type: str | None = None
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.ParseFile(xml)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        match tag.rpartition(":")[2]:
            case "c":
                self._type = attributes.get("t")
                if reference := attributes.get("r"):
                    letters = reference.rstrip("0123456789")
                    self._row, self._column = int(reference[len(letters) :]), _column_number(letters)
                else:
                    self._column += 1
            case "v" | "is":
                if self._row > self._height or self._column > self._width:
                    self._grow()
                if self._type == "e":
                    self.computed[self._row].append(self._column)
            case "f" if self._type != "str":
                self.computed[self._row].append(self._column)
            case "row":
                self._row, self._column = int(attributes.get("r", self._row + 1)), 0

    def _grow(self) -> None:
        self._height, self._width = max(self._height, self._row), max(self._width, self._column)
        if self._width > limits.MAX_COLUMNS:
            excess = f"{limits.MAX_COLUMNS} columns"
        elif self._height * self._width > limits.MAX_SHEET_CELLS:
            excess = f"{limits.MAX_SHEET_CELLS:,} cells"
        else:
            return
        raise TableError(f"The sheet {quoted(self._name)} spans more than {excess}.", self._row)


@lru_cache(maxsize=limits.MAX_COLUMNS)
def _column_number(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters.upper())))
