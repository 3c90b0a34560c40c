from customers.admin import connections, contracts, customers, meters, users

__all__ = ["connections", "contracts", "customers", "meters", "users"]
