from customers.admin import (
    access,
    connections,
    contracts,
    customers,
    imports,
    meters,
    notices,
    readings,
    review,
    tokens,
    users,
)

__all__ = [
    "access",
    "connections",
    "contracts",
    "customers",
    "imports",
    "meters",
    "notices",
    "readings",
    "review",
    "tokens",
    "users",
]
