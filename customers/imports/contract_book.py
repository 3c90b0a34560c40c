"""The stored records that some rows of a contracts file name, with a ledger for each model."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator
from datetime import date
from itertools import combinations, groupby
from typing import Any

from customers.imports.ledger import ContradictionError, Ledger, M
from customers.imports.outcome import Outcome
from customers.models import (
    AgreedPrice,
    Connection,
    ConnectionFacts,
    Contract,
    ContractFact,
    Customer,
    Meter,
    TariffAssignment,
)
from tariffs.audit import Actor, Audited

Values = dict[str, Any]
ContractKey = tuple[str, str, date]
RECORDS: list[type[Audited]] = [
    Customer,
    Connection,
    Meter,
    ConnectionFacts,
    Contract,
    TariffAssignment,
    ContractFact,
    AgreedPrice,
]


def key_of(contract: Contract) -> ContractKey:
    return contract.connection.code, contract.service, contract.start_date


class Book:
    def __init__(self, rows: Collection[Values], outcome: Outcome) -> None:
        def ledger(model: type[M], stored: Iterable[M], key: Callable[[M], Hashable]) -> Ledger[M]:
            return Ledger(model, stored, key, outcome)

        def named(model: Any, field: str, column: str, *related: str) -> list[Any]:
            wanted = {row[column] for row in rows}
            return list(model.objects.select_related(*related or [None]).in_bulk(wanted, field_name=field).values())

        connections = named(Connection, "code", "connection", "network")

        def of_connections(model: Any, path: str, *related: str) -> list[Any]:
            found = model.objects.select_related(path, *related)
            return list(found.filter(**{f"{path}__among": connections})) if connections else []

        def of_contracts(model: Any, name: str = "") -> Ledger[Any]:
            stored = of_connections(model, "contract__connection")
            return ledger(model, stored, lambda row: (key_of(row.contract), getattr(row, name, ""), row.start_date))

        self.customers = ledger(Customer, named(Customer, "number", "customer_number"), lambda row: row.number)
        self.connections = ledger(Connection, connections, lambda row: row.code)
        self.meters = ledger(Meter, named(Meter, "number", "meter", "connection"), lambda row: row.number)
        physical = of_connections(ConnectionFacts, "connection")
        self.physical = ledger(ConnectionFacts, physical, lambda row: (row.connection.code, row.start_date))
        self.physical_by_code: defaultdict[str, dict[date, ConnectionFacts]] = defaultdict(dict)
        for facts in physical:
            self.physical_by_code[facts.connection.code][facts.start_date] = facts
        self.contracts = ledger(Contract, of_connections(Contract, "connection", "customer"), key_of)
        self.assignments = of_contracts(TariffAssignment)
        self.facts = of_contracts(ContractFact, "name")
        self.agreed_prices = of_contracts(AgreedPrice, "charge")
        self.ledgers: list[Ledger[Any]] = [
            *(self.customers, self.connections, self.meters, self.physical),
            *(self.contracts, self.assignments, self.facts, self.agreed_prices),
        ]

    def write(self, by: Actor) -> None:
        for ledger in self.ledgers:
            ledger.write(by)

    @property
    def touches(self) -> int:
        return sum(ledger.touches for ledger in self.ledgers)

    def overlaps(self) -> Iterator[ContradictionError]:
        contracts = sorted(self.contracts.records.values(), key=key_of)
        for _, rivals in groupby(contracts, key=lambda contract: key_of(contract)[:2]):
            for earlier, later in combinations(rivals, 2):
                rows = [*self.contracts.rows[key_of(later)], *self.contracts.rows[key_of(earlier)]]
                if rows and earlier.period.end > later.start_date:
                    both = " and ".join(f"{one.customer.number} ({one.period})" for one in (earlier, later))
                    yield ContradictionError(f"The contracts of {both} for {later.connection} overlap.", rows)
