"""Takes a city through 2022, and times each job."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import redis

from benchmarks import city
from benchmarks.floor import Floor, floor_under
from benchmarks.office import Office
from tests.services.servers import scratch_database


def _advance(month: int) -> tuple[str, ...]:
    return "advances", "--month", f"2022-{month:02}", "--date", f"2022-{month:02}-01"


DECEMBER = _advance(12)
SETTLEMENT = ("settlement", "--year", "2022", "--date", "2023-01-16")
_EXPORTS = ("csv", "csv-lines", "xlsx", "json", "journal", "datev", "sie")
_BOOKS = """
from billing.demo.back_office import keep_books
from tariffs.audit import Actor
keep_books(2022, Actor(None, "Benchmark"))
"""


class Year:
    def __init__(self, contracts: int, server_url: str, redis_url: str) -> None:
        self._contracts, self._server_url, self._redis_url = contracts, server_url, redis_url
        self.figures: dict[str, Any] = {"contracts": contracts}

    def measure(self, *, one_worker: bool = False, exports: bool = False, verify: bool = False) -> dict[str, Any]:
        with self.until_december() as office:
            self._time_run(office, "advances", DECEMBER, one_worker)
            office.python("-m", "benchmarks.next_prices")
            self._time_run(office, "settlement", SETTLEMENT, one_worker)
            ((plans,),) = office.sql("SELECT count(*) FROM billing_advanceplan WHERE settlement_id IS NOT NULL")
            if plans != self._contracts:
                sys.exit(f"Each settlement should have planned the next year, but only {plans} did.")
            office.rest()
            self._note(worker_peak_mb=office.worker_peak_mb, **office.figures("benchmarks.one_core"))
            self._note(check_up_s=office.command("check_up").seconds)
            office.rest()
            self._note(pages_ms=office.figures("benchmarks.pages"))
            ((invoices, size),) = office.sql(
                "SELECT count(*), pg_database_size(current_database()) FROM billing_invoice"
            )
            self._note(invoices=invoices, database_mb=round(size / 1e6))
            if exports:
                self._export(office)
            if verify:
                self._note(verified_per_second=round(invoices / office.command("verify").seconds))
        return self.figures

    @contextmanager
    def until_december(self) -> Iterator[Office]:
        with self._office("template1") as office:
            self._import(office)
            self._advances(office)
            yield office

    def time_on_a_clone(self, office: Office, workers: int, arguments: tuple[str, ...]) -> float:
        with self._office(office.database_url.rpartition("/")[2]) as clone, clone.workers(workers):
            clone.sql("CHECKPOINT")
            return clone.bill(self._contracts, *arguments)

    @contextmanager
    def _office(self, template: str) -> Iterator[Office]:
        with redis.Redis.from_url(self._redis_url) as queue:
            queue.flushall()
        with scratch_database(self._server_url, template) as (_, url), TemporaryDirectory() as folder:
            yield Office(Path(folder), url, self._redis_url)

    def _import(self, office: Office) -> None:
        office.command("migrate")
        office.command("load_samples")
        office.command("shell", "--command", _BOOKS)
        contracts = city.write(office.folder / "contracts.csv", city.contracts(self._contracts))
        self._note(import_contracts_s=office.command("import_contracts", contracts).seconds)
        readings = city.write(office.folder / "readings.csv", city.readings(self._contracts))
        office.rest()
        with floor_under(self._server_url, office.database_url) as floor:
            imported = office.command("import_readings", readings)
        self._note(readings=floor.rows["customers_reading"], import_peak_mb=imported.peak_mb)
        self._compare("import", imported.seconds, floor)

    def _advances(self, office: Office) -> None:
        with office.workers(2):
            for month in range(1, 12):
                seconds = office.bill(supplied := city.supplied_in(self._contracts, month), *_advance(month))
                self._tell(f"the advances of month {month} took {seconds:.1f} s")
                if month == 1:
                    self._note(first_plans=supplied, first_plans_s=seconds)

    def _time_run(self, office: Office, name: str, arguments: tuple[str, ...], one_worker: bool) -> None:
        office.rest()
        if one_worker:
            self._note(**{f"{name}_one_worker_s": self.time_on_a_clone(office, 1, arguments)})
        with floor_under(self._server_url, office.database_url) as floor, office.workers(2):
            seconds = office.bill(self._contracts, *arguments)
        self._compare(name, seconds, floor)

    def _export(self, office: Office) -> None:
        december = "--from", "2022-12-01", "--to", "2022-12-31"
        for name in _EXPORTS:
            took = office.command("export_invoices", "--format", name, "--output", office.folder, *december)
            self._note(**{f"export_{name}_s": took.seconds, f"export_{name}_peak_mb": took.peak_mb})

    def _compare(self, name: str, seconds: float, floor: Floor) -> None:
        self._tell(f"{name} added {floor.rows}")
        figures = {"s": seconds, "copy_s": floor.seconds, "vs_copy": seconds / floor.seconds}
        self._note(**{f"{name}_{what}": value for what, value in figures.items()})

    def _note(self, **figures: Any) -> None:
        rounded = {name: round(value, 2) if isinstance(value, float) else value for name, value in figures.items()}
        self.figures |= rounded
        self._tell(", ".join(f"{name} {value}" for name, value in rounded.items()))

    def _tell(self, text: str) -> None:
        sys.stderr.write(f"{self._contracts:,} contracts: {text}\n")
