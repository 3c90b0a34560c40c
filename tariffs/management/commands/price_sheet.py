import sys
from argparse import ArgumentParser
from datetime import date
from pathlib import Path
from typing import Any

from tariffs.errors import RefusedError
from tariffs.management import arguments
from tariffs.management.base import ProductCommand
from tariffs.models import Tariff
from tariffs.price_sheets.content import price_sheet
from tariffs.price_sheets.rendering import as_html, as_pdf
from tariffs.queries.codes import by_code
from tariffs.queries.versions import version_on


class Command(ProductCommand):
    help = "Writes the public price sheet of the version that applies on a day, in the tariff's language."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("code")
        parser.add_argument("--on", type=arguments.day, help="today if left out")
        parser.add_argument("--format", choices=["html", "pdf"], default="html")
        parser.add_argument("--output", type=Path, help="a file to write instead of standard output")

    def handle(self, code: str, on: date | None, output: Path | None, **options: Any) -> None:
        sheet = price_sheet(version_on(by_code(Tariff, code), on))
        document = as_pdf(sheet) if options["format"] == "pdf" else as_html(sheet).encode()
        if output:
            try:
                output.write_bytes(document)
            except OSError as error:
                raise RefusedError(f"{output}: {error.strerror}.") from None
        elif options["format"] == "html":
            self.stdout.write(document.decode())
        elif sys.stdout.isatty():
            raise RefusedError("A PDF is not for the terminal. Name a file with --output.")
        else:
            sys.stdout.buffer.write(document)
