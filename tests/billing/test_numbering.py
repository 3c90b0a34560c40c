from contextlib import contextmanager

from django.db import connection

from billing.models import AdvancePlan, BilledPeriod, Invoice, NumberSeries, Run
from tariffs.guards import Guard
from tariffs.models import Supplier
from tests.business import contract_row


def numbers(business):
    return [one["number"] for one in business.invoices()]


@contextmanager
def database_refusing(number):
    """Fails the last write of an issue, when the counter has already moved on."""
    fault = Guard(Invoice, "INSERT", f"NEW.number = '{number}'", "The disk is full.")
    name = "sample_fault"
    with connection.cursor() as cursor:
        for statement in fault.statements(connection.vendor):
            cursor.execute(statement.replace(fault.name, name))
        yield
        cursor.execute(f"DROP FUNCTION {name} CASCADE" if connection.vendor == "postgresql" else f"DROP TRIGGER {name}")


def test_failed_issue_leaves_no_gap_in_the_numbers(business):
    business.contract("A")
    business.advance("2022-01")
    business.contract("B")

    with database_refusing("BE-000003"):
        refusal = business.command("bill", "advances", "--month", "2022-02", refused=True).refusal

    failed = Run.objects.get(state="failed")
    assert "The disk is full" in refusal
    assert f"bill resume {failed.pk}" in refusal
    assert [model.objects.count() for model in (Invoice, BilledPeriod, AdvancePlan)] == [1, 1, 1]

    business.command("bill", "resume", failed.pk)

    assert numbers(business) == ["BE-000001", "BE-000002", "BE-000003"]
    assert "no difference and no gap" in business.command("verify").out


def test_each_supplier_counts_for_itself(business):
    business.contracts([contract_row("A"), contract_row("B", "nl-small", expected_annual_use=1), contract_row("C")])
    business.advances(2022, last=2)

    assert numbers(business) == ["BE-000001", "BE-000002", "BE-000003", "BE-000004", "NL-000001", "NL-000002"]


def test_supplier_goes_on_from_its_old_numbers_and_has_a_series_for_settlements(business):
    supplier = Supplier.objects.get(code="be")
    NumberSeries.objects.create(supplier=supplier, prefix="V", digits=3, first_counter=999)
    NumberSeries.objects.create(supplier=supplier, prefix="JAAR-", digits=2, kind="settlement")
    business.contract("A")
    business.readings("A", {"2022-01-01": 0, "2023-01-01": 9000})
    business.advances(2022, last=2)
    business.settle(2022)

    assert numbers(business) == ["V999", "V1000", "JAAR-01"]
    assert "no difference and no gap" in business.command("verify").out
