"""Trigram indexes for the search, on PostgreSQL. Without them it finds the same, only more slowly.

Every `migrate` tries to make them, so that a server which gets its pg_trgm extension later needs no more than that.
"""

import logging
from typing import Any

from django.db import DatabaseError, connections, transaction

from customers.queries.search import SEARCHED
from tariffs.guards import is_migrated

logger = logging.getLogger(__name__)


def make_search_indexes(using: str, **kwargs: Any) -> None:
    connection = connections[using]
    if connection.vendor != "postgresql" or not is_migrated(connection):
        return
    try:
        with transaction.atomic(using), connection.cursor() as cursor:
            cursor.execute("CREATE EXTENSION IF NOT EXISTS pg_trgm")
            for model, fields in SEARCHED.items():
                table, text = model._meta.db_table, " || ' ' || ".join(fields)
                cursor.execute(
                    f"CREATE INDEX IF NOT EXISTS {table}_search ON {table} USING gin (upper({text}) gin_trgm_ops)"
                )
    except DatabaseError as error:
        logger.warning("Searches will be slower until the extension pg_trgm can be used: %s", error)
