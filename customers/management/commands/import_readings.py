from argparse import ArgumentParser
from typing import Any

from customers.imports.outcome import Outcome
from customers.imports.readings import import_readings
from customers.management.importing import ImportCommand
from tariffs.engine.units import energy_unit


class Command(ImportCommand):
    help = "Imports meter readings. The same file twice changes nothing."
    what = "Readings"

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--unit", type=energy_unit, help="Wh, kWh, MWh or GJ, for rows that name no unit")

    def run_import(self, options: dict[str, Any], *arguments: Any, **keywords: Any) -> Outcome:
        return import_readings(*arguments, unit=options["unit"], **keywords)
