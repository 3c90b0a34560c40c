from argparse import ArgumentParser
from typing import Any

from customers.management.importing import ImportCommand
from tariffs.models import Network, Series, Supplier
from tariffs.queries.codes import by_code


class Command(ImportCommand):
    help = "Imports the values of a series from the columns at and value."
    kind = "series"
    what = "Values"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name")
        super().add_arguments(parser)
        parser.add_argument("--supplier", help="the code of the only supplier that these values serve")
        parser.add_argument("--network", help="the code of the only network that these values serve")
        parser.add_argument("--interval", choices=Series.Interval.values, help="of a new series")

    def own_settings(self, options: dict[str, Any]) -> dict[str, Any]:
        return {
            "series_name": options["name"],
            "supplier": options["supplier"] and by_code(Supplier, options["supplier"]),
            "network": options["network"] and by_code(Network, options["network"]),
            "interval": options["interval"],
        }
