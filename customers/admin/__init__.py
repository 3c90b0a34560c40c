from customers.admin import connections, contracts, customers, imports, meters, users

__all__ = ["connections", "contracts", "customers", "imports", "meters", "users"]
