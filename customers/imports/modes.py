"""How much of a file is stored, and the transaction that sees to it."""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum, auto

from django.db import connection, transaction


class Mode(Enum):
    ALL_OR_NOTHING = auto()
    GOOD_ROWS = auto()
    PREVIEW = auto()
    """Takes the good rows and then rolls back, so that it cannot differ from the real thing."""


@contextmanager
def import_transaction(kind: str, mode: Mode) -> Iterator[None]:
    with transaction.atomic():
        if connection.vendor == "postgresql":
            # Two overlapping files would each find a record missing, and both add it. SQLite has one writer anyway.
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(hashtext(%s))", [f"import {kind}"])
        yield
        if mode is Mode.PREVIEW:
            transaction.set_rollback(True)
