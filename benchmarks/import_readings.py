"""Times `import_readings` on a generated file, and prints the peak memory of its process.

It fills the database in DATABASE_URL, which must be an empty one; without that it uses a temporary SQLite file.
"""

import argparse
import csv
import os
import subprocess
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from xlsxwriter import Workbook

MANAGE = Path(__file__).resolve().parent.parent / "manage.py"
Row = Sequence[object]


def contracts(meters: int) -> Iterator[Row]:
    same = {"name": "Sample", "street": "Sample Street 1", "postcode": 1000, "city": "Sampleton", "country": "BE"}
    same |= {"business": "no", "tariff": "be-brugge", "start": "2022-01-01", "unit": "kWh", "dwelling": "house"}
    yield "customer_number", "connection", "meter", *same
    for meter in range(meters):
        yield *[f"M{meter}"] * 3, *same.values()


def readings(meters: int, days: int) -> Iterator[Row]:
    yield "meter", "read_at", "energy", "unit", "volume_m3"
    for day in range(days):
        for meter in range(meters):
            # Meters are read one after another, so few readings share a moment.
            at = datetime(2022, 1, 1, 6) + timedelta(days=day, seconds=meter)
            yield f"M{meter}", at, day * (20.25 + meter % 30), "kWh", day * 0.5


def write(path: Path, rows: Iterable[Row]) -> Path:
    if path.suffix == ".csv":
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    else:
        with Workbook(path, {"constant_memory": True, "default_date_format": "yyyy-mm-dd hh:mm:ss"}) as book:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return path


def manage(*arguments: object) -> str:
    started = time.monotonic()
    process = subprocess.Popen([sys.executable, MANAGE, *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{arguments[0]} failed.")
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return f"{time.monotonic() - started:.0f} s, {megabytes:.0f} MB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--meters", type=int, default=4000)
    parser.add_argument("--days", type=int, default=250)
    parser.add_argument("--format", choices=["csv", "xlsx"], default="csv")
    options = parser.parse_args()
    with TemporaryDirectory() as folder:
        os.environ["HEATLEDGER_DATA"] = folder
        manage("migrate")
        manage("load_samples")
        manage("import_contracts", write(Path(folder, "contracts.csv"), contracts(options.meters)))
        path = write(Path(folder, f"readings.{options.format}"), readings(options.meters, options.days))
        for what in ("new", "sent again"):
            sys.stdout.write(f"{options.meters * options.days:,} readings, {what}: {manage('import_readings', path)}\n")


if __name__ == "__main__":
    main()
