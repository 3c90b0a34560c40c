from django.db import connection
from django.db.models import Model

from tariffs.bulk import quoted

_LEAST_PAGES = 50


def refresh_statistics(*models: type[Model]) -> None:
    """After a bulk write, has PostgreSQL look again at those tables that have grown by a tenth since it last did.

    Autovacuum comes later, and never sees the rows of an open transaction. Without statistics, a query for some
    hundred keys is planned as a scan of the whole table, and work in batches takes quadratic time.
    """
    if connection.vendor != "postgresql":
        return
    with connection.cursor() as cursor:
        # A rollback takes the statistics of the columns back, but not the count of pages.
        cursor.execute(
            "SELECT relname FROM pg_class WHERE oid = ANY(%s::regclass[])"
            " AND pg_relation_size(oid) / current_setting('block_size')::int"
            " > %s + 1.1 * relpages * EXISTS (SELECT FROM pg_stats WHERE tablename = relname)::int",
            [[model._meta.db_table for model in models], _LEAST_PAGES],
        )
        if outgrown := [name for (name,) in cursor.fetchall()]:
            cursor.execute(f"ANALYZE (SKIP_LOCKED) {quoted(outgrown)}")
