"""Takes a city through 2022, and times each job."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import redis

from benchmarks import city
from benchmarks.floor import floor_under
from benchmarks.office import Office
from benchmarks.servers import Servers
from tests.services.servers import scratch_database


def _advance(month: int) -> tuple[str, ...]:
    return "advances", "--month", f"2022-{month:02}", "--date", f"2022-{month:02}-01"


RUNS = {"advances": _advance(12), "settlement": ("settlement", "--year", "2022", "--date", "2023-01-16")}
_EXPORTS = ("csv", "csv-lines", "xlsx", "json", "journal", "datev", "sie")
_BOOKS = """
from billing.demo.back_office import keep_books
from tariffs.audit import Actor
keep_books(2022, Actor(None, "Benchmark"))
"""


@contextmanager
def _office(servers: Servers, template: str) -> Iterator[Office]:
    with redis.Redis.from_url(servers.redis) as queue:
        queue.flushall()
    with scratch_database(servers.postgres, template) as (_, url), TemporaryDirectory() as folder:
        yield Office(Path(folder), url, servers.redis)


class Year:
    def __init__(self, contracts: int, servers: Servers, office: Office) -> None:
        self.contracts, self._servers, self.office = contracts, servers, office
        self.figures: dict[str, Any] = {"contracts": contracts}

    @classmethod
    @contextmanager
    def until_december(cls, contracts: int, servers: Servers) -> Iterator["Year"]:
        with _office(servers, "template1") as office:
            year = cls(contracts, servers, office)
            year._import()
            year._advances()
            yield year

    def _import(self) -> None:
        office = self.office
        office.command("migrate")
        office.command("load_samples")
        office.command("shell", "--command", _BOOKS)
        contracts = city.write(office.folder / "contracts.csv", city.contracts(self.contracts))
        self.note(import_contracts_s=office.command("import_contracts", contracts).seconds)
        readings = city.write(office.folder / "readings.csv", city.readings(self.contracts))
        with self.against_floor("import"):
            imported = office.command("import_readings", readings)
            ((count,),) = office.sql("SELECT count(*) FROM customers_reading")
            self.note(readings=count, import_s=imported.seconds, import_peak_mb=imported.peak_mb)

    def _advances(self) -> None:
        with self.office.workers(2):
            for month in range(1, 12):
                seconds = self.office.bill(supplied := city.supplied_in(self.contracts, month), *_advance(month))
                self._tell(f"the advances of month {month} took {seconds:.1f} s")
                if month == 1:
                    self.note(first_plans=supplied, first_plans_s=seconds)

    @contextmanager
    def against_floor(self, job: str) -> Iterator[None]:
        """Do the job inside, and note its seconds."""
        self.office.rest()
        with floor_under(self._servers.postgres, self.office.database_url) as floor:
            yield
        self._tell(f"{job} added {floor.rows}")
        self.note(**{f"{job}_copy_s": floor.seconds, f"{job}_vs_copy": self.figures[f"{job}_s"] / floor.seconds})

    def bill(self, run: str) -> None:
        with self.office.workers(2):
            self.note(**{f"{run}_s": self.office.bill(self.contracts, *RUNS[run])})

    def time_on_a_clone(self, run: str, workers: int) -> float:
        with _office(self._servers, self.office.database_url.rpartition("/")[2]) as clone, clone.workers(workers):
            clone.sql("CHECKPOINT")
            return clone.bill(self.contracts, *RUNS[run])

    def close(self) -> None:
        """The work after the settlement."""
        office = self.office
        ((plans,),) = office.sql("SELECT count(*) FROM billing_advanceplan WHERE settlement_id IS NOT NULL")
        if plans != self.contracts:
            sys.exit(f"Each settlement should have planned the next year, but only {plans} did.")
        self.note(worker_peak_mb=office.worker_peak_mb, **office.figures("benchmarks.one_core"))
        self.note(check_up_s=office.command("check_up").seconds)
        office.rest()
        ((invoices, size),) = office.sql("SELECT count(*), pg_database_size(current_database()) FROM billing_invoice")
        self.note(invoices=invoices, database_mb=round(size / 1e6))

    def export(self) -> None:
        office, december = self.office, ("--from", "2022-12-01", "--to", "2022-12-31")
        for name in _EXPORTS:
            took = office.command("export_invoices", "--format", name, "--output", office.folder, *december)
            self.note(**{f"export_{name}_s": took.seconds, f"export_{name}_peak_mb": took.peak_mb})

    def verify(self) -> None:
        self.note(verified_per_second=round(self.figures["invoices"] / self.office.command("verify").seconds))

    def note(self, **figures: Any) -> None:
        rounded = {name: round(value, 2) if isinstance(value, float) else value for name, value in figures.items()}
        self.figures |= rounded
        self._tell(", ".join(f"{name} {value}" for name, value in rounded.items()))

    def _tell(self, text: str) -> None:
        sys.stderr.write(f"{self.contracts:,} contracts: {text}\n")
