from customers.models.connections import Connection, ConnectionFacts
from customers.models.contracts import AgreedPrice, Contract, ContractFact, TariffAssignment
from customers.models.customers import Customer, User
from customers.models.imports import Import, ImportSource
from customers.models.meters import Meter, Reading

__all__ = [
    "AgreedPrice",
    "Connection",
    "ConnectionFacts",
    "Contract",
    "ContractFact",
    "Customer",
    "Import",
    "ImportSource",
    "Meter",
    "Reading",
    "TariffAssignment",
    "User",
]
