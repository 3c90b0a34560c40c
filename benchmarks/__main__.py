"""Bills an invented city on a PostgreSQL, a Redis and two workers of its own. The last line printed is JSON.

It also bills a tenth of the city, to see how the time grows, and 1,000 contracts, to compare the pages.
"""

import argparse
import json
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

from benchmarks.scaling import bill_against_tenth, time_pages
from benchmarks.servers import own_servers
from benchmarks.year import RUNS, Year

_VILLAGE = 1000


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--contracts", type=int, default=10_000)
    parser.add_argument("--exports", action="store_true", help="also export December's advances in each format")
    options = parser.parse_args()
    if options.contracts < 100:
        parser.error("Give at least 100 contracts.")
    sizes = options.contracts, options.contracts // 10, min(_VILLAGE, options.contracts)
    with own_servers() as servers, ExitStack() as stack:
        years = {size: stack.enter_context(Year.until_december(size, servers)) for size in sorted(set(sizes))}
        city, tenth, village = (years[size] for size in sizes)
        _bill("advances", city, tenth, village)
        for year in years.values():
            year.office.python("-m", "benchmarks.next_prices")
        _bill("settlement", city, tenth, village)
        for year in dict.fromkeys([village, city]):
            year.close()
        time_pages(city, village)
        if options.exports:
            city.export()
        village.verify()
        city.note(import_vs_tenth=city.figures["import_s"] / tenth.figures["import_s"])
    sys.stdout.writelines(f"{line}\n" for line in _report(city.figures))
    sys.stdout.write(json.dumps(city.figures) + "\n")


def _bill(run: str, city: Year, tenth: Year, village: Year) -> None:
    bill_against_tenth(run, city, tenth)
    for year in dict.fromkeys([tenth, village]):
        if year is not city:
            with year.against_floor(run):
                year.bill(run)


def _report(figures: dict[str, Any]) -> Iterator[str]:
    small = figures.get("pages_at_1000_ms")
    for name, milliseconds in figures["pages_ms"].items():
        yield f"{name:<40}{milliseconds:>8} ms" + (f"   {small[name]} ms at 1,000 contracts" if small else "")
    most = {f"{run}_vs_copy": 4 for run in RUNS} | {f"{run}_vs_tenth": 11 for run in RUNS}
    most |= {"worker_peak_mb": 300, "import_vs_copy": 5, "pages_vs_1000": 2, "slowest_page_ms": 300}
    for name, limit in most.items():
        if name in figures:
            yield f"{name:<40}{figures[name]:>8}   at most {limit}: {'met' if figures[name] <= limit else 'MISSED'}"
    for name in (f"{run}_two_workers_vs_one_at_tenth" for run in RUNS):
        yield f"{name:<40}{figures[name]:>8}   at least 1.5: {'met' if figures[name] >= 1.5 else 'MISSED'}"


if __name__ == "__main__":
    main()
