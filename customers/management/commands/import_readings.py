from argparse import ArgumentParser
from typing import Any

from customers.management.importing import ImportCommand
from tariffs.engine.units import energy_unit


class Command(ImportCommand):
    help = "Imports meter readings. The same file twice changes nothing."
    kind = "readings"
    what = "Readings"

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--unit", type=energy_unit, help="Wh, kWh, MWh or GJ, for rows that name no unit")
        parser.add_argument("--undo-corrections", action="store_true", help="take values that a later file corrected")

    def own_settings(self, options: dict[str, Any]) -> dict[str, Any]:
        return {name: options[name] for name in ("unit", "undo_corrections")}
