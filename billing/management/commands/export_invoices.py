from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from billing.exports.json_file import json_pieces
from billing.models import Invoice
from tariffs.errors import RefusedError
from tariffs.management import arguments
from tariffs.management.base import ProductCommand
from tariffs.models import Supplier
from tariffs.queries.codes import by_code


class Command(ProductCommand):
    help = "Exports issued invoices, in the order of their numbers."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--format", choices=["json"], required=True)
        parser.add_argument("--output", type=Path, help="a file to write instead of standard output")
        parser.add_argument("--supplier", help="the code of the only supplier to export")
        parser.add_argument("--from", dest="since", type=arguments.day, help="the first issue date")
        parser.add_argument("--to", dest="until", type=arguments.day, help="the last issue date")

    def handle(self, output: Path | None, supplier: str | None, **options: Any) -> None:
        invoices = Invoice.objects.issued().order_by("series_id", "counter")
        if supplier:
            invoices = invoices.filter(supplier=by_code(Supplier, supplier))
        if options["since"]:
            invoices = invoices.filter(issue_date__gte=options["since"])
        if options["until"]:
            invoices = invoices.filter(issue_date__lte=options["until"])
        if output is None:
            for piece in json_pieces(invoices):
                self.stdout.write(piece, ending="")
            return
        total = invoices.count()
        with _whole_or_nothing(output) as file, self.progress(output.name) as report:
            for done, piece in enumerate(json_pieces(invoices)):
                file.write(piece)
                report(min(done, total), total)


@contextmanager
def _whole_or_nothing(path: Path) -> Iterator[Any]:
    partial = path.parent / f".{path.name}.partial"
    try:
        with partial.open("w", encoding="utf-8") as file:
            yield file
        partial.replace(path)
    except OSError as error:
        raise RefusedError(f"{path}: {error.strerror}.") from None
    finally:
        if partial.is_file():
            partial.unlink()
