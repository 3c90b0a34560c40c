"""Copies a database out and in with its own tools, which bring the triggers along."""

import os
import sqlite3
import subprocess
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from django.db import connection, transaction
from psycopg.conninfo import make_conninfo
from psycopg.pq import Conninfo

from tariffs.errors import RefusedError

Query = Callable[[str], Any]


@contextmanager
def dump(path: Path) -> Iterator[Query]:
    """Writes the database as it is at one moment, while others go on writing. The query sees that same moment."""
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("VACUUM INTO %s", [str(path)])
            with closing(sqlite3.connect(path)) as copy:
                yield copy.execute
        else:
            with transaction.atomic():
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
                cursor.execute("SELECT pg_export_snapshot()")
                (snapshot,) = cursor.fetchone()
                _run("pg_dump", "--format=custom", "--compress=0", f"--snapshot={snapshot}", f"--file={path}")
                yield connection.connection.execute


def load(path: Path) -> None:
    """All or nothing."""
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            with closing(sqlite3.connect(path)) as copy:
                copy.backup(connection.connection)
        else:
            _run("pg_restore", "--single-transaction", "--no-owner", "--no-privileges", "--no-comments", str(path))
            cursor.execute("ANALYZE")  # a dump has no statistics, and the first queries would crawl


def _run(program: str, *arguments: str) -> None:
    server, keywords = connection.connection.info, {option.keyword.decode() for option in Conninfo.get_defaults()}
    # Only what the settings give: the connection itself reports options that an older client does not know.
    given = {name: value for name, value in connection.get_connection_params().items() if name in keywords}
    address = make_conninfo("", **given | {"password": None})
    try:
        subprocess.run(
            [program, "--no-password", f"--dbname={address}", *arguments],
            env=os.environ | {"PGPASSWORD": server.password},  # other accounts can read a command line
            check=True,
            capture_output=True,
            text=True,
        )
    except FileNotFoundError:
        major = server.server_version // 10_000
        raise RefusedError(f"{program} is not installed. It comes with the client of PostgreSQL {major}.") from None
    except subprocess.CalledProcessError as error:
        raise RefusedError(f"{program} failed: {error.stderr.strip()}") from None
