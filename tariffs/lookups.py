from typing import Any

import orjson
from django.db.models import Lookup


class Among(Lookup):
    """`in` for many whole numbers, or for records by their keys.

    They go to the database as one value. So SQLite's limit on parameters does not apply, and Django does not
    resolve and prepare each of them, which takes longer than most queries.
    """

    lookup_name = "among"
    prepare_rhs = False

    def get_prep_lookup(self) -> str:
        return orjson.dumps([getattr(item, "pk", item) for item in self.rhs]).decode()

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        column, values = self.process_lhs(compiler, connection)
        if connection.vendor == "postgresql":
            return f"{column} = ANY(%s::bigint[])", (*values, f"{{{self.rhs[1:-1]}}}")
        return f"{column} IN (SELECT value FROM json_each(%s))", (*values, self.rhs)
