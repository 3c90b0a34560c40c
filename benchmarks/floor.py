"""The floor under a job: one connection's COPY of the rows that it added, into the database as it was before."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

import psycopg

from tests.services.servers import scratch_database

_KEYS = """
    SELECT indrelid::regclass::text, attname FROM pg_index
    JOIN pg_attribute ON attrelid = indrelid AND attnum = indkey[0] AND atttypid IN ('int4'::regtype, 'int8'::regtype)
    JOIN pg_class ON pg_class.oid = indrelid AND relnamespace = 'public'::regnamespace
    WHERE indisprimary ORDER BY 1
"""
_GUARDS = "SELECT proname FROM pg_proc WHERE starts_with(proname, 'guard_')"


@dataclass
class Floor:
    seconds: float = 0
    """Up to the end of the commit, at which the foreign keys are checked."""
    rows: dict[str, int] = field(default_factory=dict)


@contextmanager
def floor_under(server_url: str, database_url: str) -> Iterator[Floor]:
    """Do the job inside. Nothing may be connected to the database on entering, since it is cloned."""
    floor = Floor()
    with scratch_database(server_url, database_url.rpartition("/")[2]) as (_, clone_url):
        _execute(server_url, "CHECKPOINT")
        yield floor
        with TemporaryDirectory() as folder, psycopg.connect(clone_url, autocommit=True) as clone:
            files = list(_dump_added(database_url, clone, Path(folder)))
            # The product's triggers would only raise the floor. Indexes and constraints stay.
            for (guard,) in clone.execute(_GUARDS).fetchall():
                clone.execute(f"DROP FUNCTION {guard} CASCADE")
            _execute(database_url, "VACUUM ANALYZE")  # or autovacuum would do it beside the COPY
            clone.execute("CHECKPOINT")
            started = time.monotonic()
            with clone.transaction():
                floor.rows = {file.name: _load(clone, file) for file in files}
            floor.seconds = time.monotonic() - started


def _execute(url: str, statement: str) -> None:
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute(statement)


def _dump_added(database_url: str, clone: psycopg.Connection, folder: Path) -> Iterator[Path]:
    with psycopg.connect(database_url, autocommit=True) as database:
        for table, key in clone.execute(_KEYS).fetchall():
            ((last,),) = clone.execute(f"SELECT coalesce(max({key}), 0) FROM {table}").fetchall()
            query = f"COPY (SELECT * FROM {table} WHERE {key} > {last} ORDER BY {key}) TO STDOUT"
            with (folder / table).open("wb") as file, database.cursor().copy(query) as copy:
                file.writelines(copy)
            if (folder / table).stat().st_size:
                yield folder / table


def _load(clone: psycopg.Connection, path: Path) -> int:
    cursor = clone.cursor()
    with path.open("rb") as file, cursor.copy(f"COPY {path.name} FROM STDIN") as copy:
        while block := file.read(1 << 18):
            copy.write(block)
    return cursor.rowcount
