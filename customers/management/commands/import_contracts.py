from typing import Any

from customers.imports.contracts import import_contracts
from customers.imports.outcome import Outcome
from customers.management.importing import ImportCommand


class Command(ImportCommand):
    help = "Imports customers, connections, contracts and meters, a row each."
    what = "Contracts"

    def run_import(self, options: dict[str, Any], *arguments: Any, **keywords: Any) -> Outcome:
        return import_contracts(*arguments, **keywords)
