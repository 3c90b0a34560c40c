"""Bills an invented city on a PostgreSQL, a Redis and two workers of its own. The last line printed is JSON.

It also bills a tenth of the city, to see how the time grows, and 1,000 contracts, to compare the pages.
"""

import argparse
import json
import sys
from collections.abc import Iterator
from typing import Any

from benchmarks.servers import own_servers
from benchmarks.year import Year

_VILLAGE = 1000
_RUNS = ("advances", "settlement")
Figures = dict[str, Any]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--contracts", type=int, default=10_000)
    parser.add_argument("--exports", action="store_true", help="also export December's advances in each format")
    options = parser.parse_args()
    if options.contracts < 100:
        parser.error("Give at least 100 contracts.")
    size, tenth, village = options.contracts, options.contracts // 10, min(_VILLAGE, options.contracts)
    with own_servers() as urls:
        cities = {
            count: Year(count, *urls).measure(
                one_worker=count == tenth, exports=options.exports and count == size, verify=count == village
            )
            for count in sorted({village, tenth, size})
        }
    figures = cities[size] | _comparisons(cities[size], cities[tenth], cities[village])
    sys.stdout.writelines(f"{line}\n" for line in _report(figures, cities[village]))
    sys.stdout.write(json.dumps(figures) + "\n")


def _comparisons(whole: Figures, tenth: Figures, village: Figures) -> Figures:
    pages = whole["pages_ms"]
    ratios = {f"{job}_vs_tenth": whole[f"{job}_s"] / tenth[f"{job}_s"] for job in (*_RUNS, "import")}
    ratios |= {f"{run}_two_workers_vs_one_at_tenth": tenth[f"{run}_one_worker_s"] / tenth[f"{run}_s"] for run in _RUNS}
    ratios["pages_vs_1000"] = max(pages[name] / village["pages_ms"][name] for name in pages)
    return {name: round(value, 2) for name, value in ratios.items()} | {"slowest_page_ms": max(pages.values())}


def _report(figures: Figures, village: Figures) -> Iterator[str]:
    for name, milliseconds in figures["pages_ms"].items():
        yield f"{name:<40}{milliseconds:>8} ms   {village['pages_ms'][name]} ms at {village['contracts']:,} contracts"
    most = {f"{run}_vs_copy": 4 for run in _RUNS} | {f"{run}_vs_tenth": 11 for run in _RUNS}
    most |= {"worker_peak_mb": 300, "import_vs_copy": 5, "pages_vs_1000": 2, "slowest_page_ms": 300}
    for name, limit in most.items():
        yield f"{name:<40}{figures[name]:>8}   at most {limit}: {'met' if figures[name] <= limit else 'MISSED'}"
    for name in (f"{run}_two_workers_vs_one_at_tenth" for run in _RUNS):
        yield f"{name:<40}{figures[name]:>8}   at least 1.5: {'met' if figures[name] >= 1.5 else 'MISSED'}"


if __name__ == "__main__":
    main()
