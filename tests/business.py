"""Tells a supplier's story through the product's commands: contracts and readings go in, invoices come out."""

import csv
import json
from dataclasses import dataclass
from decimal import Decimal
from itertools import count

SAMPLE_TERMS = {
    "be-brugge": {"country": "BE", "business": "no", "unit": "kWh", "dwelling": "house"},
    "nl-large": {"country": "NL", "business": "yes", "unit": "GJ", "capacity_kwth": 2000},
    "nl-small": {"country": "NL", "business": "yes", "unit": "GJ", "capacity_kwth": 750},
    "se-haninge": {"country": "SE", "business": "yes", "unit": "MWh", "subscribed_kw": 100},
    "de-berlin": {"country": "DE", "business": "no", "unit": "kWh", "flow_m3h": 1, "start": "2022-04-01"},
}
_OLD_AMOUNTS = {"net": "50.00", "vat": "10.50", "vat_percent": 21}


def contract_row(connection, tariff="be-brugge", **columns):
    """A row of a contracts file. The meter has the connection's code, unless `meter` says otherwise."""
    return {
        "customer_number": f"C-{connection}",
        "name": f"Sample Customer {connection}",
        "street": "Sample Street 1",
        "postcode": "1000",
        "city": "Sampleton",
        "connection": connection,
        "tariff": tariff,
        "start": "2022-01-01",
        "meter": connection,
        **SAMPLE_TERMS.get(tariff, SAMPLE_TERMS["be-brugge"]),
        **columns,
    }


@dataclass
class Exported:
    """An invoice as `export_invoices` gives it. Its fields are read as `invoice["number"]`."""

    fields: dict

    def __getitem__(self, name):
        return self.fields[name]

    @property
    def amounts(self):
        """Net, VAT and gross, as they are written."""
        return self["net"], self["vat"], self["gross"]

    @property
    def period(self):
        return self["from"], self["to"]

    def lines(self, charge):
        return [line for line in self["lines"] if line["charge"] == charge]

    def nets(self, charge):
        return [Decimal(line["net"]) for line in self.lines(charge)]

    def quantity(self, charge):
        return total(self.lines(charge), "quantity")


def total(records, field="net"):
    return sum(Decimal(record[field]) for record in records)


class Business:
    """`command` runs a management command, in this process or in another."""

    def __init__(self, command, folder):
        self.command, self._folder, self._files = command, folder, count(1)

    def file(self, rows):
        path = self._folder / f"sample-{next(self._files)}.csv"
        with path.open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list(dict.fromkeys(name for row in rows for name in row)))
            writer.writeheader()
            writer.writerows(rows)
        return path

    def contract(self, connection, tariff="be-brugge", **columns):
        """Enters a contract, or updates the one with this connection and start."""
        return self.contracts([contract_row(connection, tariff, **columns)])

    def contracts(self, rows):
        return self.command("import_contracts", self.file(rows))

    def readings(self, meter, energy, **other_registers):
        """Each register maps moments to what it showed, as in `{"2022-01-01": 0}`."""
        rows = [
            {"meter": meter, "read_at": at, "energy": value}
            | {name: values.get(at) for name, values in other_registers.items()}
            for at, value in energy.items()
        ]
        return self.command("import_readings", self.file(rows))

    def series(self, name, values, *options):
        rows = [{"at": at, "value": value} for at, value in values.items()]
        return self.command("import_series", name, self.file(rows), *options)

    def old_advances(self, rows, *options, refused=False):
        """Rows that say no more are of 50.00 + 10.50 VAT, and numbered by their month."""
        filled = [{"connection": "A", "invoice_number": f"OLD-{row['month']}", **_OLD_AMOUNTS, **row} for row in rows]
        return self.command("import_advances", self.file(filled), *options, **{"refused": True} if refused else {})

    def advance(self, month, *options):
        return self.command("bill", "advances", "--month", month, "--date", f"{month}-01", *options)

    def advances(self, year, first=1, last=12):
        for month in range(first, last + 1):
            self.advance(f"{year}-{month:02}")

    def settle(self, year, *options, on=None):
        return self.command("bill", "settlement", "--year", year, "--date", on or f"{year + 1}-01-16", *options)

    def invoices(self, **wanted):
        """The issued invoices with these fields, such as `kind="advance"`, in the order of their numbers."""
        exported = json.loads(self.command("export_invoices", "--format", "json").out)
        return [Exported(fields) for fields in exported if wanted.items() <= fields.items()]

    def settlement(self, **wanted):
        (only,) = self.invoices(kind="settlement", **wanted)
        return only
