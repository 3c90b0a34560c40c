from argparse import ArgumentParser
from typing import Any

from customers.imports.outcome import Outcome
from customers.imports.series import import_series
from customers.management.importing import ImportCommand
from tariffs.models import Network, Series, Supplier
from tariffs.queries.codes import by_code


class Command(ImportCommand):
    help = "Imports the values of a series from the columns at and value."
    what = "Values"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name")
        super().add_arguments(parser)
        parser.add_argument("--supplier", help="the code of the only supplier that these values serve")
        parser.add_argument("--network", help="the code of the only network that these values serve")
        parser.add_argument("--interval", choices=Series.Interval.values, help="of a new series")

    def run_import(self, options: dict[str, Any], *arguments: Any, **keywords: Any) -> Outcome:
        return import_series(
            options["name"],
            *arguments,
            supplier=by_code(Supplier, options["supplier"]) if options["supplier"] else None,
            network=by_code(Network, options["network"]) if options["network"] else None,
            interval=options["interval"],
            **keywords,
        )
