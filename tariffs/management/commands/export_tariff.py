from argparse import ArgumentParser
from typing import Any

from tariffs.files.writing import tariff_as_yaml
from tariffs.management.base import ProductCommand
from tariffs.models import Tariff
from tariffs.queries.codes import by_code


class Command(ProductCommand):
    help = "Writes a tariff with all its versions as YAML."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("code")

    def handle(self, code: str, **options: Any) -> None:
        self.stdout.write(tariff_as_yaml(by_code(Tariff, code)))
