from customers.models import Connection
from tariffs.errors import RefusedError


def connection_by_code(code: str) -> Connection:
    if connection := Connection.objects.filter(code=code).first():
        return connection
    raise RefusedError(f"There is no connection “{code[:60]}”.")
