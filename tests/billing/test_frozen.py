from datetime import date

import pytest
from django.db import IntegrityError, connection, transaction

from billing.models import BilledPeriod, Invoice

ATTEMPTS = [
    "UPDATE billing_invoice SET net = net + 1, gross = gross + 1",
    "UPDATE billing_invoice SET number = NULL, counter = NULL, series_id = NULL",
    "DELETE FROM billing_invoice",
    "UPDATE billing_invoiceline SET net = 0",
    "DELETE FROM billing_invoiceline",
    "UPDATE billing_invoicevat SET vat = 0",
    "DELETE FROM billing_invoicevat",
    "INSERT INTO billing_invoicevat (invoice_id, percent, net, vat) SELECT id, 0, 0, 0 FROM billing_invoice",
    "UPDATE billing_pricecopy SET content = '{}'",
    "DELETE FROM billing_pricecopy",
    "UPDATE billing_billedperiod SET end_date = start_date",
]


def test_database_refuses_every_change_to_an_issued_invoice(billed):
    before = billed.invoices()
    for statement in ATTEMPTS:
        with pytest.raises(IntegrityError, match="cannot be changed"), transaction.atomic():
            connection.cursor().execute(statement)

    line = Invoice.objects.first().lines.first()
    line.pk, line.position = None, 99
    with pytest.raises(IntegrityError, match="cannot be changed"), transaction.atomic():
        line.save()
    assert billed.invoices() == before


@pytest.mark.parametrize(("kind", "last_billed_day"), [("advance", date(2022, 2, 28)), ("use", date(2022, 12, 31))])
def test_database_refuses_a_period_that_shares_one_day_with_a_billed_one(billed, kind, last_billed_day):
    billed.contract("B")
    billed.advance("2022-06", "--draft")
    about = {"contract": Invoice.objects.issued().first().contract, "invoice": Invoice.objects.drafts().get()}
    about |= {"kind": kind, "end_date": date(2023, 6, 30)}

    with pytest.raises(IntegrityError, match=r"billed.(already|twice)"), transaction.atomic():
        BilledPeriod.objects.create(start_date=last_billed_day, **about)
    BilledPeriod.objects.create(start_date=date.fromordinal(last_billed_day.toordinal() + 1), **about)


def test_invoice_keeps_the_name_and_readings_it_was_issued_with(billed):
    before = billed.invoices()
    billed.contract("A", name="Another Sample Name", dwelling="apartment")
    billed.readings("A", {"2023-01-01": 1})

    assert billed.invoices() == before
    assert "3 invoices verified" in billed.command("verify").out
