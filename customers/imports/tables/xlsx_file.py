import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import islice
from pathlib import Path
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile, ZipFile

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from . import limits
from .columns import Value
from .errors import TableError, quoted
from .grid import Line
from .xlsx_scan import SheetScan, sheet_parts

_FAILED_FORMULA = "#ERROR!"
# zipfile raises RuntimeError for encrypted parts and for compression it does not know.
_DAMAGE = (
    BadZipFile,
    CalamineError,
    EOFError,
    ExpatError,
    LookupError,
    ParseError,
    RuntimeError,
    ValueError,
    zlib.error,
)


@dataclass(frozen=True)
class SheetGrid:
    sheet: CalamineSheet
    computed: dict[int, list[int]]
    delimiter: None = None

    @property
    def facts(self) -> list[tuple[str, str]]:
        return [("Format", "XLSX"), ("Sheet", self.sheet.name)]

    def __iter__(self) -> Iterator[Line]:
        _, first_column = self.sheet.start or (0, 0)
        for number, row in enumerate(self.sheet.iter_rows(), 1):
            cells = [_value(cell) for cell in row]
            for column in self.computed.get(number, ()):
                index = column - 1 - first_column
                if 0 <= index < len(cells) and cells[index] == "":
                    cells[index] = _FAILED_FORMULA
            yield number, cells

    def top(self) -> list[Line]:
        return list(islice(self, limits.MAX_HEADER_ROW))


def read_xlsx(path: Path, sheet: str | None) -> Iterator[SheetGrid]:
    """The named sheet, or else every visible one."""
    try:
        with ZipFile(path) as archive, path.open("rb") as file:
            if sum(part.file_size for part in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
                limit = limits.MAX_UNPACKED_BYTES // limits.MEGABYTE
                raise TableError(f"The workbook unpacks to more than {limit:,} MB. Split it, or save it as CSV.")
            parts = sheet_parts(archive)
            # Given a path, calamine would trust the extension.
            workbook = CalamineWorkbook.from_filelike(file)
            for name in _sheet_names(workbook, sheet):
                with archive.open(parts[name]) as xml:
                    scan = SheetScan(name, xml)
                yield SheetGrid(workbook.get_sheet_by_name(name), scan.computed)
    except _DAMAGE as error:
        raise TableError("The file is damaged, or not an XLSX workbook. Save it again as XLSX or CSV.") from error


def _sheet_names(workbook: CalamineWorkbook, chosen: str | None) -> list[str]:
    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if chosen is None:
        return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    for sheet in sheets:
        if sheet.name.strip().casefold() == chosen.strip().casefold():
            return [sheet.name]
    names = ", ".join(quoted(sheet.name) for sheet in sheets)
    raise TableError(f"There is no sheet {quoted(chosen)}. Give --sheet one of {names}.")


def _value(cell: object) -> Value:
    if isinstance(cell, str | bool | date):
        return cell
    if isinstance(cell, int | float):
        # Excel keeps 15 digits of what is typed; the rest is binary noise.
        return Decimal(f"{cell:.15g}")
    return str(cell)
