"""Advances that another system invoiced. Brugge charges 7 ct a kWh, with 21% VAT up to March 2022 and 6% after."""

import csv
import io
from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from billing.models import AdvancePlan, BilledPeriod, Delivery, Invoice, NumberSeries, TakenOverAdvance
from billing.queries.reports import report
from customers.accounts.invitations import invite
from customers.models import Import
from tariffs.models import Supplier
from tests import clerk
from tests.business import contract_row
from tests.tariffs.pages import words_of

JANUARY, FEBRUARY = {"month": "2022-01"}, {"month": "2022-02", "vat": "10.51"}


@pytest.fixture
def house(business):
    """Its heat of the first quarter costs 4,000 kWh × 7 ct = 280.00, with 58.80 VAT."""
    business.contract("A", start="2020-01-01", billed_from="2022-01-01", end="2022-03-31")
    business.readings("A", {"2022-01-01": 0, "2022-04-01": 4000})
    business.old_advances([JANUARY, FEBRUARY])
    return business


def test_settlement_deducts_them_by_their_numbers_and_nothing_else_takes_them_for_invoices(house, client, admin_client):
    supplier = Supplier.objects.get(code="be")
    assert report("unsettled", supplier, None, date(2022, 3, 31)).total[7:9] == [Decimal("280.00"), Decimal("100.00")]
    assert clerk.corrections_due() == {}

    house.settle(2022)

    (settlement,) = house.invoices()
    assert (settlement["number"], *settlement.amounts) == ("BE-000001", "180.00", "37.79", "217.79")
    lines = csv.DictReader(io.StringIO(house.command("export_invoices", "--format", "csv-lines").out.lstrip("\ufeff")))
    assert [line["deducts"] for line in lines] == ["", "OLD-2022-01", "OLD-2022-02"]
    assert report("vat", supplier, None, date(2030, 1, 1)).total[3] == Decimal("37.79")
    assert report("unsettled", supplier, None, date(2030, 1, 1)).rows == []
    assert Delivery.objects.count() == 1
    assert "1 invoices verified" in house.command("verify").out

    old, own = TakenOverAdvance.objects.first().pk, Invoice.objects.issued().get().pk
    client.force_login(invite(clerk.contract().customer, "a@customer.example", "http://testserver", by=clerk.BY).user)
    page = client.get(reverse("portal:bill", args=[own]))
    assert "OLD-2022-02" in page.text
    assert f'"{reverse("portal:bill", args=[old])}"' not in page.text
    assert client.get(reverse("portal:pdf", args=[old])).status_code == 404
    assert [one["id"] for one in admin_client.get(reverse("api:invoices-list")).json()["results"]] == [own]


def test_mistake_is_mended_until_it_is_settled(house):
    assert "0 new, 0 changed, 2 unchanged" in house.old_advances([JANUARY, FEBRUARY]).out
    assert "1 changed" in house.old_advances([{**JANUARY, "net": 60, "vat": "12.60"}]).out
    assert [str(one.net) for one in TakenOverAdvance.objects.last().history.all()] == ["60.00", "50.00"]
    house.settle(2022)

    refusal = house.old_advances([JANUARY, {"month": "2022-03"}], refused=True).refusal

    assert "row 2: BE-000001 has deducted this advance" in refusal
    assert "row 3: BE-000001 has billed 2022-03-01 to 2022-03-31" in refusal

    clerk.credit(house, "BE-000001")
    house.old_advances([{**JANUARY, "net": 0, "vat": 0}])
    house.settle(2022, on=clerk.LATER)

    assert [one.amounts[:2] for one in house.invoices(kind="settlement")] == [("170.00", "35.69"), ("230.00", "48.29")]
    assert "no difference" in house.command("verify").out


def test_clerk_uploads_one_too_many_and_removes_it(house, admin_client):
    file = SimpleUploadedFile("old.csv", b"Connection;Month;Invoice number;VAT;Gross\nA;15.03.2022;X-3;10,50;60,50\n")
    admin_client.post(reverse("admin:customers_import_add"), {"kind": "advances", "file": file})
    upload = Import.objects.get()
    assert "50.00 EUR net" in words_of(admin_client.get(reverse("admin:customers_import_change", args=[upload.pk])))
    admin_client.post(reverse("admin:customers_import_confirm", args=[upload.pk]), {"revision": 1})
    assert TakenOverAdvance.objects.count() == 3
    remove = reverse("admin:billing_takenoveradvance_remove")

    admin_client.post(f"{remove}?q=X-3", {"count": 1, "reason": "Never sent"})
    house.advances(2022, last=3)
    house.settle(2022)

    assert [one["from"] for one in house.invoices(kind="advance")] == ["2022-03-01"]
    assert TakenOverAdvance.history.get(history_type="-").history_change_reason == "Never sent"
    assert "it is deducted on BE-000002" in words_of(admin_client.post(remove, {"count": 2, "reason": "Sample"}))


def test_quarters_advance_at_two_rates_carries_on_and_yields_to_a_later_change(business):
    business.contract("A")
    quarter = {"month": "2022-Q1", "carry_on": "yes"}
    rows = [{**quarter, "net": 150, "vat": "31.50"}, {**quarter, "net": 30, "vat": "1.80", "vat_percent": 6}]
    business.old_advances(rows)
    business.advances(2022, last=4)
    clerk.advance_of(70, "2022-04")  # April is invoiced already, so this shows from May

    business.old_advances(rows)
    assert AdvancePlan.objects.count() == 2
    business.old_advances([{**row, "invoice_number": "MENDED"} for row in rows])
    business.advance("2022-05")

    assert [one.amounts for one in business.invoices()] == [("60.00", "3.60", "63.60"), ("70.00", "4.20", "74.20")]

    business.readings("A", {"2022-01-01": 0, "2022-04-01": 4000, "2023-01-01": 9000})
    business.settle(2022)

    # 280.00 at 21% and 350.00 at 6% carry 79.80 VAT. The advances came to 310.00 with 41.10.
    assert business.settlement().amounts == ("320.00", "38.70", "358.70")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([{"connection": "B"}], "no contract at a connection B"),
        ([{"month": "12/2021"}], "billed here from 2022-01-01, so the use of 2021-12"),
        ([{"month": "Apr. 2022"}], "A has no contract in 2022-04-01"),
        ([{"customer_number": "C-9"}], "no contract with customer C-9"),
        ([{"net": "-50.00"}], "after its credit notes"),
        ([{"net": "50.005"}], "no amount of EUR"),
        ([{"vat": ""}], "two of net, vat and gross"),
        ([{"gross": "60.00"}], "do not add up"),
        ([{"vat": "3.00", "vat_percent": ""}], "21% of 50.00 is 10.50"),
        ([{"month": "2022-01", "last_month": "2022-02"}], "OLD-2022-02 is for 2022-02-01 to 2022-02-28 too"),
        ([{}, {"invoice_number": "OTHER"}], "Rows 2 and 3 are for the same contract and month"),
        ([{}, {"vat_percent": 6}], "Row 3 is bad"),
        ([{"invoice_number": "BE-000007"}], "have it start after the old system's last"),
    ],
)
def test_row_that_would_make_a_wrong_settlement_is_left_out(house, rows, cause):
    result = house.old_advances([{"month": "2022-03", **row} for row in rows], "--take-good-rows")

    assert cause in result.err
    assert f"0 new, 0 changed, 0 unchanged, {len(rows)} left out" in result.out


def test_month_of_a_move_names_its_tenant(business):
    tenants = [contract_row("A", end="2022-01-14"), contract_row("A", start="2022-01-15", customer_number="C-NEXT")]
    business.contracts(tenants)

    assert "Say which under customer_number" in business.old_advances([JANUARY], refused=True).refusal
    business.old_advances([{**JANUARY, "customer_number": "C-NEXT"}])

    assert [(one.contract.customer.number, one.start_date.day) for one in BilledPeriod.objects.all()] == [
        ("C-NEXT", 15)
    ]


def test_settlement_is_held_if_billing_now_starts_after_them(house):
    house.contract("A", start="2020-01-01", billed_from="2022-03-01")

    said = house.settle(2022)

    assert "OLD-2022-01 was taken over, but the contract is billed here from 2022-03-01" in said.out
    assert house.invoices() == []


def test_zones_count_the_use_that_the_old_system_settled(business):
    business.contract("A", "nl-large", start="2020-01-01", billed_from="2022-04-01", end="2022-06-30")
    business.readings("A", {"2022-04-01": 4000, "2022-07-01": 6000})
    held = business.settle(2022)
    assert business.invoices() == []
    assert "Meter A has no reading before 2022-04-01" in held.out
    assert "also counts earlier use" in held.out

    business.readings("A", {"2022-01-01": 0})
    business.settle(2022)

    # 977 GJ × 37.13 up to the zone's limit of 4,977 GJ, and 1,023 GJ × 24.89 above it
    assert business.settlement().nets("heat") == [Decimal("36276.01"), Decimal("25462.47")]


def test_series_of_digits_alone_goes_on_after_the_old_numbers(house):
    house.old_advances([{**JANUARY, "invoice_number": "99"}, {**FEBRUARY, "invoice_number": "100"}])
    series = NumberSeries(supplier=Supplier.objects.get(code="be"), prefix="", digits=1, first_counter=99)

    with pytest.raises(ValidationError, match="The old system has given out 100"):
        series.full_clean()
    series.first_counter = 101
    series.full_clean()
    series.save()
    house.settle(2022)

    assert house.settlement()["number"] == "101"


def test_verify_finds_one_altered_after_its_settlement(house):
    house.settle(2022)
    TakenOverAdvance.objects.filter(old_number="OLD-2022-01").update(vat=Decimal(10), gross=Decimal(60))

    found = house.command("verify", refused=True).out

    assert "OLD-2022-01, taken over for A: its lines do not add up to it." in found
    assert "it has been altered since BE-000001 deducted it" in found
