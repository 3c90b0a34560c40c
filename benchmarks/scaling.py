"""Sets a city against a smaller one, on a machine whose speed drifts: the smaller is timed just before and after."""

from statistics import mean

from benchmarks.year import Year

_WORKERS = (1, 2, 2)
"""For the tenth's runs before the city's. Those after it go in the opposite order."""


def bill_against_tenth(run: str, city: Year, tenth: Year) -> None:
    """The tenth is billed on clones, and stays as it is."""
    tenth.office.rest()
    with city.against_floor(run):
        before = [(workers, tenth.time_on_a_clone(run, workers)) for workers in _WORKERS]
        city.bill(run)
        city.office.rest()
        after = [(workers, tenth.time_on_a_clone(run, workers)) for workers in reversed(_WORKERS)]
    one, two = ([round(seconds, 2) for workers, seconds in before + after if workers == count] for count in (1, 2))
    figures = {
        "tenth_s": two,
        "tenth_one_worker_s": one,
        "vs_tenth": city.figures[f"{run}_s"] / mean(two),
        "two_workers_vs_one_at_tenth": mean(one) / mean(two),
    }
    city.note(**{f"{run}_{name}": value for name, value in figures.items()})


def time_pages(city: Year, village: Year) -> None:
    before, first, second, after = (year.office.figures("benchmarks.pages") for year in (village, city, city, village))
    small, large = _means(before, after), _means(first, second)
    city.note(pages_ms=large, slowest_page_ms=max(large.values()))
    if city is not village:
        city.note(pages_at_1000_ms=small, pages_vs_1000=max(large[name] / small[name] for name in large))


def _means(*timings: dict[str, float]) -> dict[str, float]:
    return {name: round(mean(times[name] for times in timings), 1) for name in timings[0]}
