"""How a run's time goes with ten times the contracts, and with a second worker, on a machine whose speed drifts.

The whole benchmark times the city many minutes after its tenth. Here the tenth is billed just before and just after it.
The last line printed is JSON.
"""

import argparse
import json
import sys
from collections.abc import Iterator
from statistics import mean
from typing import Any

from benchmarks.servers import own_servers
from benchmarks.year import DECEMBER, SETTLEMENT, Year

_WORKERS = (1, 2, 2)
"""For the tenth's runs before the city's. Those after it go in the opposite order."""


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.scaling", description=__doc__)
    parser.add_argument("contracts", type=int)
    if (size := parser.parse_args().contracts) < 100:
        parser.error("Give at least 100 contracts.")
    with own_servers() as urls:
        figures = {"contracts": size, **dict(_measure(size, *urls))}
    sys.stdout.write(json.dumps(figures) + "\n")


def _measure(size: int, *urls: str) -> Iterator[tuple[str, dict[str, Any]]]:
    tenth = Year(size // 10, *urls)
    with tenth.until_december() as town, Year(size, *urls).until_december() as city:
        for run in (DECEMBER, SETTLEMENT):
            if run == SETTLEMENT:
                with town.workers(2):
                    town.bill(size // 10, *DECEMBER)
                for office in (town, city):
                    office.python("-m", "benchmarks.next_prices")
            town.rest()
            city.rest()
            before = [(workers, tenth.time_on_a_clone(town, workers, run)) for workers in _WORKERS]
            with city.workers(2):
                whole = city.bill(size, *run)
            city.rest()
            after = [(workers, tenth.time_on_a_clone(town, workers, run)) for workers in reversed(_WORKERS)]
            yield run[0], _ratios(whole, [*before, *after])


def _ratios(whole: float, tenths: list[tuple[int, float]]) -> dict[str, Any]:
    one, two = ([round(seconds, 2) for workers, seconds in tenths if workers == count] for count in (1, 2))
    return {
        "s": round(whole, 2),
        "tenth_s": two,
        "tenth_one_worker_s": one,
        "vs_tenth": round(whole / mean(two), 2),
        "two_workers_vs_one_at_tenth": round(mean(one) / mean(two), 2),
    }


if __name__ == "__main__":
    main()
