from customers.admin import connections, contracts, customers, meters, notices, readings, review, users

__all__ = ["connections", "contracts", "customers", "meters", "notices", "readings", "review", "users"]
