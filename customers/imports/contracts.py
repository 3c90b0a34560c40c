"""Customers, connections, contracts and meters from a file, a row each.

A row for a contract that exists updates it; an empty cell never erases anything.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from copy import deepcopy
from datetime import UTC, date, datetime, tzinfo
from decimal import Decimal
from itertools import combinations, groupby
from pathlib import Path
from typing import Any

from django.utils import timezone

from customers.imports.contract_columns import (
    AGREED,
    CUSTOMER_FLAGS,
    CUSTOMER_TEXTS,
    FACTOR,
    all_columns,
    country_code,
    input_columns,
)
from customers.imports.ledger import ContradictionError, Ledger, M
from customers.imports.modes import Mode, import_transaction
from customers.imports.outcome import Outcome
from customers.imports.tables import ReadOptions, open_table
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
from customers.models.connections import Service
from customers.operations.screening import screen_meters
from customers.queries.terms import Terms, known_versions
from tariffs.audit import Actor
from tariffs.engine.errors import did_you_mean
from tariffs.engine.inputs import CONNECTION_INPUTS
from tariffs.engine.profile import midnight
from tariffs.engine.units import energy_unit
from tariffs.engine.values import as_text
from tariffs.errors import RefusedError
from tariffs.models import Network, Tariff

MAX_ROWS = 250_000
Values = dict[str, Any]
ContractKey = tuple[str, str, date]


def import_contracts(
    path: Path, options: ReadOptions, *, mode: Mode = Mode.ALL_OR_NOTHING, by: Actor, report: Callable[[int, int], None]
) -> Outcome:
    table = open_table(path, all_columns(), options)
    if table.row_count > MAX_ROWS:
        raise RefusedError(f"{table.name}: a contracts file has at most {MAX_ROWS:,} rows. Split it.")
    outcome = Outcome.of(table)
    rows: dict[int, Values] = {}
    for row in table:
        if row.problems:
            outcome.fault(row.number, *row.problems)
        else:
            rows[row.number] = {name: value for name, value in row.values.items() if value is not None}
    with import_transaction("contracts", mode):
        # A bad row leaves traces in the book, so the rest are entered in a fresh one until none is bad.
        while (book := _Book(rows, deepcopy(outcome), report)).faults:
            faults = book.faults if mode is Mode.ALL_OR_NOTHING else book.contradicted() | book.faults
            for number, cause in sorted(faults.items()):
                outcome.fault(number, cause)
                del rows[number]
            if mode is Mode.ALL_OR_NOTHING:
                break
        if mode is Mode.ALL_OR_NOTHING:
            outcome.refuse_if_faulty()
        book.write(by)
        screen_meters(book.meters.changed, at=timezone.now(), by=by)
    return book.outcome


def _key(contract: Contract) -> ContractKey:
    return contract.connection.code, contract.service, contract.start_date


def _whole(values: Values, name: str) -> int | None:
    value: Decimal | None = values.get(name)
    if value is not None and value != int(value):
        raise ValueError(f"{name} is {value}, but must be a whole number.")
    return None if value is None else int(value)


def _moment(value: date | None, zone: tzinfo) -> datetime | None:
    if value is None:
        return None
    moment = value if isinstance(value, datetime) else midnight(value)
    return moment.replace(tzinfo=moment.tzinfo or zone).astimezone(UTC)


class _Book:
    """The stored records with the rows entered, in memory."""

    def __init__(self, rows: dict[int, Values], outcome: Outcome, report: Callable[[int, int], None]) -> None:
        self.outcome = outcome
        self.faults: dict[int, str] = {}
        self._disputes: list[tuple[int, Sequence[int]]] = []
        self._load(list(rows.values()))
        # In order of time, so that a tenant finds the connection as the one before left it.
        for done, number in enumerate(sorted(rows, key=lambda number: rows[number]["start"]), 1):
            try:
                self._enter(number, rows[number])
            except ValueError as error:
                self._fault(number, error)
            report(done, len(rows))
        self._check_overlaps()

    def contradicted(self) -> dict[int, str]:
        """The rows on the other side of a contradiction."""
        once_each = {id(rows): (row, rows) for row, rows in self._disputes}.values()
        return {other: f"Row {row} contradicts it: {self.faults[row]}" for row, rows in once_each for other in rows}

    def _fault(self, row: int, error: ValueError) -> None:
        self.faults.setdefault(row, str(error))
        if isinstance(error, ContradictionError):
            self._disputes.append((row, error.rows))

    def _load(self, rows: list[Values]) -> None:
        self.inputs = [column.name for column in input_columns()]

        def ledger(model: type[M], stored: Iterable[M], key: Callable[[M], Hashable]) -> Ledger[M]:
            return Ledger(model, stored, key, self.outcome)

        self.tariffs = {tariff.code.casefold(): tariff for tariff in Tariff.objects.select_related("supplier")}
        self.versions = {tariff.pk: known_versions(tariff) for tariff in self.tariffs.values()}
        self.networks = list(Network.objects.all())

        def named(model: Any, field: str, column: str, *related: str) -> list[Any]:
            wanted = {row[column] for row in rows}
            return list(model.objects.select_related(*related or [None]).in_bulk(wanted, field_name=field).values())

        connections = named(Connection, "code", "connection", "network")

        def of_connections(model: Any, path: str, *related: str) -> list[Any]:
            batches = (connections[start : start + 900] for start in range(0, len(connections), 900))
            found = model.objects.select_related(path, *related)
            return [record for batch in batches for record in found.filter(**{f"{path}__in": batch})]

        def of_contracts(model: Any, name: str = "") -> Ledger[Any]:
            stored = of_connections(model, "contract__connection")
            return ledger(model, stored, lambda row: (_key(row.contract), getattr(row, name, ""), row.start_date))

        self.customers = ledger(Customer, named(Customer, "number", "customer_number"), lambda row: row.number)
        self.connections = ledger(Connection, connections, lambda row: row.code)
        self.meters = ledger(Meter, named(Meter, "number", "meter", "connection"), lambda row: row.number)
        physical = of_connections(ConnectionFacts, "connection")
        self.physical = ledger(ConnectionFacts, physical, lambda row: (row.connection.code, row.start_date))
        self.physical_by_code: defaultdict[str, dict[date, ConnectionFacts]] = defaultdict(dict)
        for facts in physical:
            self.physical_by_code[facts.connection.code][facts.start_date] = facts
        self.contracts = ledger(Contract, of_connections(Contract, "connection", "customer"), _key)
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

    def _enter(self, row: int, values: Values) -> None:
        touches = sum(ledger.touches for ledger in self.ledgers)
        tariff = self.tariffs.get(values["tariff"].casefold())
        if tariff is None:
            raise ValueError(f"There is no tariff {values['tariff']}.{did_you_mean(values['tariff'], self.tariffs)}")
        if values.get("end", date.max) < values["start"]:
            raise ValueError(f"The end ({values['end']}) is before the start ({values['start']}).")
        connection = self._connection(row, values, tariff)
        contract = self._contract(row, values, self._customer(row, values, tariff), connection, tariff)
        self._meter(row, values, contract, tariff.supplier.zone)
        terms = Terms(Terms.choose(self.versions[tariff.pk], contract.period))
        facts = self._physical_facts(row, values, connection) | self._contract_facts(row, values, contract, terms)
        if faults := list(terms.fact_faults(facts)):
            raise ValueError(" ".join(faults))
        self._agreed_prices(row, values, contract, terms)
        if sum(ledger.touches for ledger in self.ledgers) == touches:
            self.outcome.unchanged += 1
        elif contract.pk:
            self.outcome.changed += 1
        else:
            self.outcome.new += 1

    def _check_overlaps(self) -> None:
        contracts = sorted(self.contracts.records.values(), key=_key)
        for _, rivals in groupby(contracts, key=lambda contract: _key(contract)[:2]):
            for earlier, later in combinations(rivals, 2):
                rows = [*self.contracts.rows[_key(later)], *self.contracts.rows[_key(earlier)]]
                if rows and earlier.period.end > later.start_date:
                    both = " and ".join(f"{one.customer.number} ({one.period})" for one in (earlier, later))
                    message = f"The contracts of {both} for {later.connection} overlap."
                    self._fault(rows[0], ContradictionError(message, rows))

    def _customer(self, row: int, values: Values, tariff: Tariff) -> Customer:
        number = values["customer_number"]
        given = {
            name: values.get(name) for name in ("name", "street", "postcode", "city", *CUSTOMER_TEXTS, *CUSTOMER_FLAGS)
        }
        given |= {"business": values["business"], "country": country_code(values["country"])}
        language = values.get("language", "").lower() or None
        return self.customers.put(
            number, row, {"number": number, "language": tariff.language}, language=language, **given
        )

    def _connection(self, row: int, values: Values, tariff: Tariff) -> Connection:
        code, address = values["connection"], ("street", "postcode", "city")
        networks = [network for network in self.networks if network.supplier_id == tariff.supplier_id]
        chosen = [network for network in networks if values.get("network", network.code) == network.code]
        if stored := self.connections.records.get(code):
            if stored.network not in chosen:
                message = f"{code} is on the network {stored.network.code}, which does not go with this row."
                raise self.connections.mismatch(code, message)
        elif len(chosen) != 1:
            codes = ", ".join(network.code for network in networks)
            raise ValueError(f"The column network must name one of {tariff.supplier.code}'s networks: {codes}.")
        at_first = {"code": code, "network": chosen[0], **{name: values[name] for name in address}}
        return self.connections.put(code, row, at_first, **{name: values.get(f"supply_{name}") for name in address})

    def _contract(
        self, row: int, values: Values, customer: Customer, connection: Connection, tariff: Tariff
    ) -> Contract:
        service, start = values.get("service", Service.HEAT.value).lower(), values["start"]
        key = connection.code, service, start
        expected = values.get("expected_annual_use")
        contract = self.contracts.put(
            key,
            row,
            {"customer": customer, "connection": connection, "service": service, "start_date": start},
            end_date=values.get("end"),
            billing_start_date=values.get("billed_from"),
            payment=values.get("payment", "").lower() or None,
            settlement_month=_whole(values, "settlement_month"),
            expected_annual_use=expected,
            expected_use_unit=None if expected is None else energy_unit(values["unit"]),
        )
        if contract.customer.number != customer.number:
            raise self.contracts.mismatch(
                key, f"{connection} has a contract with {contract.customer.number} from {start}."
            )
        at_first = {"contract": contract, "start_date": start, "tariff": tariff}
        assignment = self.assignments.put((key, "", start), row, at_first)
        if assignment.tariff_id != tariff.pk:
            message = f"This contract starts on {assignment.tariff}. Change its tariff in the admin."
            raise self.contracts.mismatch(key, message)
        return contract

    def _meter(self, row: int, values: Values, contract: Contract, zone: tzinfo) -> None:
        number, unit = values["meter"], energy_unit(values["unit"])
        at_first = {"number": number, "connection": contract.connection, "service": contract.service, "unit": unit}
        dates = {f"{event}_at": _moment(values.get(f"meter_{event}"), zone) for event in ("installed", "removed")}
        meter = self.meters.put(number, row, at_first, digits=_whole(values, "meter_digits"), **dates)
        if (meter.connection.code, meter.service) != (contract.connection.code, contract.service):
            raise self.meters.mismatch(number, f"Meter {number} measures {meter.service} at {meter.connection}.")
        if meter.unit != unit:
            raise self.meters.mismatch(number, f"Meter {number} counts in {meter.unit}, not in {unit}.")
        if meter.installed_at and meter.removed_at and meter.removed_at <= meter.installed_at:
            raise self.meters.mismatch(number, f"Meter {number} must be removed after it is installed.")

    def _physical_facts(self, row: int, values: Values, connection: Connection) -> dict[str, str]:
        start, history = values["start"], self.physical_by_code[connection.code]
        current = history.get(max((day for day in history if day <= start), default=date.min))
        given = {name: values[name] for name in CONNECTION_INPUTS if name in values}
        known = {name: getattr(current, name) for name in CONNECTION_INPUTS} if current else {}
        if current is None or current.start_date == start or known | given != known:
            at_first = {"connection": connection, "start_date": start, **known}
            current = history[start] = self.physical.put((connection.code, start), row, at_first, **given)
        return current.as_inputs()

    def _contract_facts(self, row: int, values: Values, contract: Contract, terms: Terms) -> dict[str, str]:
        facts, asked = {}, terms.inputs
        for name in self.inputs:
            key = _key(contract), name, contract.start_date
            # A file for several tariffs may well say no or 0 in the columns of the others.
            if name in values and name not in CONNECTION_INPUTS and (name in asked or values[name]):
                try:
                    text = terms.fact(name, as_text(values[name]))
                except ValueError as error:
                    raise ValueError(f"{name}: {error}") from None
                self.facts.put(key, row, {"contract": contract, "name": name, "start_date": key[2]}, value=text)
            if fact := self.facts.records.get(key):
                facts[name] = fact.value
        return facts

    def _agreed_prices(self, row: int, values: Values, contract: Contract, terms: Terms) -> None:
        for column in values.keys() - self.inputs:
            if column.startswith(AGREED):
                charge, start = column.removeprefix(AGREED), contract.start_date
                at_first = {"contract": contract, "charge": charge, "start_date": start}
                agreed = {
                    "price": values[column],
                    "unit": terms.price_unit(charge),
                    "factor": values.get(FACTOR + charge),
                }
                self.agreed_prices.put((_key(contract), charge, start), row, at_first, **agreed)
