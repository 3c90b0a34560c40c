from customers.admin import connections, contracts, customers, imports, meters, notices, readings, review, users

__all__ = ["connections", "contracts", "customers", "imports", "meters", "notices", "readings", "review", "users"]
