from customers.models import Connection, Customer
from tariffs.errors import RefusedError


def connection_by_code(code: str) -> Connection:
    if connection := Connection.objects.filter(code=code).first():
        return connection
    raise RefusedError(f"There is no connection “{code[:60]}”.")


def customer_numbered(number: str) -> Customer:
    if customer := Customer.objects.filter(number=number).first():
        return customer
    raise RefusedError(f"There is no customer “{number[:60]}”.")
