from datetime import date
from decimal import Decimal

import pytest

from customers.models import Connection, ConnectionFacts, Contract, ContractFact, Customer, Meter, TariffAssignment
from tests.business import contract_row

MODELS = [Customer, Connection, ConnectionFacts, Contract, ContractFact, Meter, TariffAssignment]


def history_lengths():
    return [model.history.count() for model in MODELS]


def test_one_row_makes_a_customer_a_connection_a_contract_and_a_meter(business):
    columns = {"country": "Nederland", "block_heating": "yes", "operating_hours_surcharge": "yes", "meter_digits": 6}
    result = business.contract("A", "nl-small", end="2022-09-30", expected_annual_use="1250.5", **columns)

    contract = Contract.objects.get()
    assert result.out == "Contracts: 1 new, 0 changed, 0 unchanged.\n"
    assert (contract.customer.country, contract.customer.business, contract.supplier.code) == ("NL", True, "nl")
    assert (contract.start_date, contract.end_date) == (date(2022, 1, 1), date(2022, 9, 30))
    assert (contract.expected_annual_use, contract.expected_use_unit) == (Decimal("1250.5"), "GJ")
    assert list(contract.connection.facts.values_list("capacity_kwth", "block_heating")) == [(750, True)]
    assert list(contract.facts.values_list("name", "value")) == [("operating_hours_surcharge", "yes")]
    assert list(contract.connection.meters.values_list("number", "unit", "digits")) == [("A", "GJ", 6)]


def test_same_file_twice_changes_nothing(business):
    rows = [
        contract_row("A", "nl-large", start="2022-07-01", customer_number="C-NEXT", capacity_kwth=3000),
        contract_row("A", "nl-large", end="2022-06-30"),
        contract_row("B"),
    ]
    business.contracts(rows)
    before = history_lengths()

    assert "0 new, 0 changed, 3 unchanged" in business.contracts(rows).out
    assert history_lengths() == before


def test_correction_is_in_the_history_with_its_user_and_file_and_an_empty_cell_erases_nothing(business, admin_user):
    business.contract("A", email="sample@example.org")
    path = business.file([contract_row("A", email="", city="Sampleville")])

    assert "1 changed" in business.command("import_contracts", path, "--user", admin_user.username).out

    change = Customer.history.latest()
    assert (change.city, change.email, change.history_user) == ("Sampleville", "sample@example.org", admin_user)
    assert path.name in change.history_change_reason


def test_every_bad_row_is_named_with_its_cause_and_nothing_is_stored(business):
    bad = [
        (contract_row("B", "be-bruge"), "Did you mean be-brugge?"),
        (contract_row("C", start="2022-02-30"), "not a day in the calendar"),
        (contract_row("D", end="2021-12-31"), "before the start"),
        (contract_row("E", dwelling="castle"), "castle"),
        (contract_row("F", dwelling=""), "needs dwelling"),
        (contract_row("G", unit="litres"), "litres"),
        (contract_row("H", country="Atlantis"), "Atlantis"),
        (contract_row("I", business="perhaps"), "perhaps"),
        (contract_row("J", email="nobody"), "email"),
        (contract_row("K", meter="A"), "Meter A measures heat at A"),
        (contract_row("L", settlement_month=13), "13"),
        (contract_row("M", "se-haninge", subscribed_kw=4), "5 kW"),
        (contract_row("N", "nl-small", capacity_kwth=-1), "capacity"),
        (contract_row("O", agreed_boiler_fee=1), "no charge boiler_fee"),
        (contract_row("P", customer_number="C-A"), "in row 2"),
        (contract_row("Q", name="x" * 201), "200"),
        (contract_row("A", start="2022-06-01", customer_number="C-NEXT"), "overlap"),
    ]
    path = business.file([contract_row("A"), *(row for row, _ in bad)])

    *faults, last = business.command("import_contracts", path, refused=True).refusal.splitlines()

    for number, (fault, (_, cause)) in enumerate(zip(faults, bad, strict=True), 3):
        assert fault.startswith(f"{path.name}, row {number}: ")
        assert cause in fault
    assert last == "Nothing was stored."
    assert history_lengths() == [model.objects.count() for model in MODELS] == [0] * len(MODELS)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"customer_number": "C-OTHER"}, "has a contract with C-A"),
        ({"tariff": "nl-large"}, "Change its tariff in the admin"),
        ({"unit": "MWh"}, "counts in GJ"),
        ({"start": "2022-06-01"}, "overlap"),
    ],
)
def test_row_that_would_turn_a_stored_contract_into_another_is_refused(business, change, cause):
    business.contract("A", "nl-small")
    path = business.file([contract_row("A", "nl-small") | change])

    assert cause in business.command("import_contracts", path, refused=True).refusal


def test_two_rows_for_one_contract_state_a_meter_exchange(business):
    at = "2022-06-15 10:30"
    business.contracts([contract_row("A", meter_removed=at), contract_row("A", meter="A2", meter_installed=at)])
    business.readings("A", {"2022-01-01": 900, at: 950})
    business.readings("A2", {at: 0, "2023-01-01": 20})
    business.settle(2022)

    assert str(Meter.objects.get(number="A2").installed_at) == "2022-06-15 08:30:00+00:00"
    assert business.settlement().quantity("heat") == 70


def test_meter_is_removed_after_it_is_installed(business):
    path = business.file([contract_row("A", meter_installed="2022-06-15", meter_removed="2022-06-14")])

    assert "removed after it is installed" in business.command("import_contracts", path, refused=True).refusal
