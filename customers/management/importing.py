from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from customers.imports.outcome import Outcome
from customers.imports.tables import ReadOptions, TableError, parse_column_map
from tariffs.errors import RefusedError
from tariffs.management.base import ProductCommand, actor, add_user_option

_DECIMAL_MARKS: dict[str, Any] = {"point": ".", "comma": ","}


class ImportCommand(ProductCommand):
    """A command that reads a CSV or XLSX file."""

    what: str

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="a CSV or XLSX file")
        parser.add_argument("--columns", metavar="OURS=THEIRS,…", help="the file's own names for our columns")
        parser.add_argument("--decimal", choices=_DECIMAL_MARKS, help="the decimal mark, where the file leaves doubt")
        parser.add_argument("--date-order", choices=["dmy", "mdy"], help="how to read 03/04/2022")
        parser.add_argument("--encoding", help="such as cp1250, for a file in another code page")
        parser.add_argument("--sheet", help="the sheet of a workbook that has several")
        add_user_option(parser)

    def run_import(self, options: dict[str, Any], *arguments: Any, **keywords: Any) -> Outcome:
        raise NotImplementedError

    def handle(self, file: Path, **options: Any) -> None:
        try:
            reading = ReadOptions(
                columns=parse_column_map(options["columns"]) if options["columns"] else {},
                decimal=_DECIMAL_MARKS.get(options["decimal"]),
                date_order=options["date_order"],
                encoding=options["encoding"],
                sheet=options["sheet"],
            )
            by = actor(options, f"Import of {file.name}")
            with self.progress(file.name) as report:
                outcome = self.run_import(options, file, reading, by=by, report=report)
        except TableError as error:
            raise RefusedError(str(error)) from None
        for note in outcome.notes:
            self.tell(note)
        self.stdout.write(f"{self.what}: {outcome}.")
