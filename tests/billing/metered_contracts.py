"""Contracts with a year's use, entered through the import commands."""

import csv

CUSTOMER = {"street": "Main Street 1", "postcode": "1000", "city": "Town", "business": "yes"}


def add_contract(command, folder, code, tariff, year, use, **columns):
    energy, unit = use.split()
    names = dict.fromkeys(["customer_number", "name", "connection", "meter"], code)
    terms = {"country": tariff[:2].upper(), "tariff": tariff, "start": f"{year}-01-01", "unit": unit}
    files = {
        "contracts": [CUSTOMER | names | terms | columns],
        "readings": [
            {"meter": code, "read_at": columns.get("start", terms["start"]), "energy": 0},
            {"meter": code, "read_at": f"{year + 1}-01-01", "energy": energy},
        ],
    }
    for kind, rows in files.items():
        with (path := folder / f"{kind}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([rows[0], *(row.values() for row in rows)])
        command(f"import_{kind}", path)
