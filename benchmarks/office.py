"""One installation under measurement: its database, its workers and its commands."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, NamedTuple

import psycopg

from tests.installation import Installation
from tests.services.servers import Worker


class Timed(NamedTuple):
    seconds: float
    peak_mb: int
    out: str


class Office:
    def __init__(self, folder: Path, database_url: str, redis_url: str) -> None:
        self.folder, self.database_url = folder, database_url
        self._installation = Installation(folder, DATABASE_URL=database_url, REDIS_URL=redis_url)
        self.worker_peak_mb = 0

    def sql(self, query: str) -> list[Any]:
        with psycopg.connect(self.database_url, autocommit=True) as connection:
            cursor = connection.execute(query)
            return cursor.fetchall() if cursor.description else []

    def rest(self) -> None:
        """What autovacuum and the checkpointer would have done in the days before the next job."""
        self.sql("VACUUM ANALYZE")
        self.sql("CHECKPOINT")

    def python(self, *arguments: object) -> Timed:
        with TemporaryFile("w+") as out, TemporaryFile("w+") as err:
            started = time.monotonic()
            process = self._installation.python(*arguments, stdout=out, stderr=err)
            peak_mb = _wait(process)
            seconds = time.monotonic() - started
            out.seek(0), err.seek(0)
            if process.returncode:
                sys.exit(f"{' '.join(map(str, arguments))} failed:\n{out.read()[-2000:]}{err.read()[-2000:]}")
            return Timed(seconds, peak_mb, out.read())

    def command(self, *arguments: object) -> Timed:
        return self.python("manage.py", *arguments)

    def figures(self, module: str) -> dict[str, float]:
        return dict(json.loads(self.python("-m", module).out.splitlines()[-1]))

    @contextmanager
    def workers(self, count: int) -> Iterator[None]:
        with ExitStack() as stack:
            for number in range(count):
                worker = Worker(self._installation, f"worker-{number}")
                stack.callback(self._stop, worker)
                worker.start()
            yield

    def _stop(self, worker: Worker) -> None:
        worker.process.kill()
        self.worker_peak_mb = max(self.worker_peak_mb, _wait(worker.process))

    def bill(self, expected: int, *arguments: object) -> float:
        """The seconds from the run's start until its last invoice is issued and it is marked as finished."""
        report = self.command("bill", *arguments).out
        if f": {expected} issued, 0 held" not in report:
            sys.exit(f"The run should have issued {expected} invoices:\n{report[:2000]}")
        ((taken,),) = self.sql("SELECT finished_at - started_at FROM billing_run ORDER BY id DESC LIMIT 1")
        return float(taken.total_seconds())


def _wait(process: subprocess.Popen[bytes]) -> int:
    """Gives the most memory that it ever held, in MB."""
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    return round(usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6)
