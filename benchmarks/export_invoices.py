"""Bills advances until there are enough invoices, then times each export and prints the peak memory of its process.

It fills the database in DATABASE_URL, which must be an empty one; without that it uses a temporary SQLite file.
"""

import argparse
import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from import_readings import contracts, manage, write

LEDGER = """
from billing.models import Ledger
from tariffs.models import Supplier
accounts = dict(receivables="10000", advances="1710", revenue="8200", vat="1776")
Ledger.objects.create(supplier=Supplier.objects.get(code="be"), datev_consultant=1001, datev_client=1, **accounts)
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--contracts", type=int, default=10_000)
    options = parser.parse_args()
    with TemporaryDirectory() as folder:
        os.environ["HEATLEDGER_DATA"] = folder
        manage("migrate")
        manage("load_samples")
        manage("shell", "--command", LEDGER)
        manage("import_contracts", write(Path(folder, "contracts.csv"), contracts(options.contracts)))
        for month in range(1, 11):
            manage("bill", "advances", "--month", f"2022-{month:02}", "--date", f"2022-{month:02}-01")
        for format_ in ("csv", "csv-lines", "xlsx", "json", "journal", "datev", "sie"):
            few, all_ = (
                manage("export_invoices", "--format", format_, "--output", folder, "--to", until)
                for until in ("2022-01-31", "2022-12-31")
            )
            sys.stdout.write(f"{format_}: {options.contracts:,} invoices {few}; {10 * options.contracts:,} {all_}\n")
            sys.stdout.flush()


if __name__ == "__main__":
    main()
