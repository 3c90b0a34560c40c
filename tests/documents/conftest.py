import pytest

from billing.models import Ledger
from tariffs.models import Supplier


@pytest.fixture
def settled(business):
    """A house in Brugge: twelve advances of 52.50, and 10,000 kWh at 7 ct, 4,000 of them at 21% VAT."""

    def settle(**columns):
        business.contract("A", **columns)
        business.advances(2022)
        business.readings("A", {"2022-01-01": 0, "2022-04-01": 4000, "2023-01-01": 10000})
        business.settle(2022)
        return business

    return settle


@pytest.fixture
def ledger(db):
    accounts = {"receivables": "10000", "advances": "1710", "revenue": "8200", "vat": "1776"}
    return Ledger.objects.create(
        supplier=Supplier.objects.get(code="be"), datev_consultant=1001, datev_client=7, **accounts
    )


@pytest.fixture
def export(command, tmp_path):
    def run(format_, *options, name=None):
        path = tmp_path / (name or f"export-{format_}")
        command("export_invoices", "--format", format_, "--output", path, *options)
        return path

    return run
