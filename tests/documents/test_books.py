"""The house of `settled`: 280.00 at 21% and 420.00 at 6%, against advances of 157.50 and 472.50."""

import json
from datetime import date
from decimal import Decimal
from zipfile import ZipFile

from python_calamine import CalamineWorkbook

from billing.exports import datev as datev_export
from billing.exports import spreadsheets
from billing.models import ExportBatch, LedgerAccount
from customers.models import Customer
from tests.documents.reading import datev, pdf_text, sie, table, texts, ubl


def test_settlement_releases_the_advances_and_books_revenue_on_the_most_specific_account(settled, ledger, export):
    settled()
    LedgerAccount.objects.create(ledger=ledger, role="vat", vat_percent=Decimal("6.0"), number="1771")
    LedgerAccount.objects.create(ledger=ledger, role="revenue", vat_percent=Decimal(21), number="8400", automatic=True)

    rows = table(export("journal", "--from", "2023-01-01"))
    header, bookings = datev(export("datev", "--from", "2023-01-01"))

    assert [(row["account"], row["debit"], row["credit"]) for row in rows] == [
        ("10000", "92.56", "0.00"),
        ("8400", "0.00", "280.00"),
        ("8200", "0.00", "420.00"),
        ("1710", "157.50", "0.00"),
        ("1710", "472.50", "0.00"),
        ("1776", "0.00", "25.71"),  # 58.80 less 3 × 11.03
        ("1771", "3.15", "0.00"),  # 25.20 less 9 × 3.15
    ]
    assert header[:5] + header[10:16] == [
        "EXTF",
        "700",
        "21",
        "Buchungsstapel",
        "13",
        "1001",
        "7",
        "20230101",
        "4",
        "20230116",
        "20230116",
    ]
    assert list(bookings[0].values())[:11] == [
        "280,00",
        "S",
        "",
        "",
        "",
        "",
        "10000",
        "8400",
        "40",
        "1601",
        "BE-000013",
    ]


def test_datev_takes_a_file_for_each_financial_year_and_for_what_one_cannot_hold(settled, ledger, export, monkeypatch):
    business = settled()
    ledger.first_month = 7
    ledger.save()
    monkeypatch.setattr(datev_export, "MOST_BOOKINGS", 12)

    with ZipFile(export("datev", name="all.zip")) as archive:
        bookings = {name: archive.read(name).count(b"\r\n") - 2 for name in archive.namelist()}

    assert bookings == {"EXTF_be_2021.csv": 12, "EXTF_be_2022.csv": 12, "EXTF_be_2022_2.csv": 6}
    assert "several files" in business.command("export_invoices", "--format", "datev", refused=True).refusal


def test_formats_that_need_accounts_say_which_and_make_no_batch(business):
    business.contract("A")
    business.advance("2022-01")

    for format_, cause in (("sie", "for receivables"), ("datev", "Beraternummer")):
        options = "--format", format_, "--new", "--supplier", "be"
        assert cause in business.command("export_invoices", *options, refused=True).refusal
    assert not ExportBatch.objects.exists()


def test_batches_take_each_invoice_once_and_stay_as_they_were(business, ledger, export):
    business.contract("A")
    business.advances(2022, last=3)
    first = export("journal", "--new", "--supplier", "be", "--to", "2022-02-15").read_bytes()
    ledger.receivables = "12000"
    ledger.save()
    business.advance("2022-04")
    second = export("csv", "--new", "--supplier", "be")

    one, two = ExportBatch.objects.order_by("pk")
    assert [row["number"] for row in table(second)] == ["BE-000003", "BE-000004"]
    assert [(batch.count, str(batch.gross)) for batch in (one, two)] == [(2, "127.06"), (2, "119.18")]
    assert export("journal", "--batch", one.pk, name="again").read_bytes() == first
    assert sorted(path.name for path in export("pdf", "--batch", one.pk).iterdir()) == [
        "BE-000001.pdf",
        "BE-000002.pdf",
    ]
    options = "--format", "csv", "--new", "--supplier", "be"
    assert "exported already" in business.command("export_invoices", *options, refused=True).refusal


def test_each_batch_gets_a_file_of_its_own_in_a_folder_that_is_not_there_yet(business, tmp_path):
    business.contract("A")
    new = "export_invoices", "--format", "csv", "--new", "--supplier", "be", "--output"
    for month in ("2022-01", "2022-02"):
        business.advance(month)
        assert "is no folder" in business.command(*new, tmp_path / "mistyped" / "a.csv", refused=True).refusal
        business.command(*new, f"{tmp_path}/books/")

    numbers = [row["number"] for path in (tmp_path / "books").iterdir() for row in table(path)]
    assert sorted(numbers) == ["BE-000001", "BE-000002"]


def test_batch_is_a_zip_only_under_the_name_of_one(settled, ledger, export):
    business = settled()
    with ZipFile(export("csv", "--new", "--supplier", "be", "--to", "2022-01-31", name="a.zip")) as archive:
        assert [archive.read(name) for name in archive.namelist()] == [ExportBatch.objects.get().content()]

    options = "--format", "datev", "--new", "--supplier", "be"
    assert "several files" in business.command("export_invoices", *options, refused=True).refusal
    with ZipFile(export("datev", "--batch", ExportBatch.objects.first().pk, name="b.zip")) as archive:
        assert archive.namelist() == ["EXTF_be_2022.csv", "EXTF_be_2023.csv"]


def test_closed_period_takes_no_invoice_draft_or_credit_note(business, ledger):
    business.contract("A")
    business.contract("B", "nl-large", expected_annual_use=6000)
    business.advance("2022-01")
    run = business.advance("2022-02", "--draft").out.split("(run ")[1].split(")")[0]
    ledger.closed_until = date(2022, 3, 31)
    ledger.save()

    assert "closed up to and including 2022-03-31" in business.advance("2022-03").out
    for arguments in (["credit", "BE-000001", "--reason", "Mistake"], ["bill", "issue", run]):
        assert "are closed" in business.command(*arguments, "--date", "2022-03-31", refused=True).refusal
    business.command("bill", "issue", run, "--date", "2022-04-01")

    assert [one["number"] for one in business.invoices(supplier="be")] == ["BE-000001", "BE-000002"]
    assert len(business.invoices(supplier="nl")) == 3


def test_reports(settled, tmp_path):
    business = settled()

    def report(name, *options):
        business.command("report", name, "--supplier", "be", "--output", tmp_path / "report.csv", *options)
        return [list(row.values()) for row in table(tmp_path / "report.csv")]

    assert report("vat") == [["6%", "EUR", "420.00", "25.20", "445.20"], ["21%", "EUR", "280.00", "58.80", "338.80"]]
    assert report("revenue") == [["be-brugge", "heat", "EUR", "700.00"]]
    assert report("revenue", "--to", "2022-12-31") == []
    assert report("unsettled", "--to", "2022-03-31")[0][3:] == [
        "2022-01-01",
        "2022-03-31",
        "EUR",
        "4000",
        "280.00",
        "157.50",
        "",
    ]
    assert report("unsettled", "--to", "2022-12-31")[0][6:9] == ["10000", "700.00", "630.00"]
    assert report("unsettled", "--to", "2023-01-31")[0][3:5] == ["2023-01-01", "2023-01-31"]


def test_workbook_has_real_numbers_and_dates_and_goes_on_when_a_sheet_is_full(business, export, monkeypatch):
    business.contract("A")
    business.advances(2022, last=3)
    monkeypatch.setattr(spreadsheets, "SHEET_ROWS", 3)

    book = CalamineWorkbook.from_path(export("xlsx", name="invoices.xlsx"))

    assert book.sheet_names == ["Invoices", "Invoices 2", "Lines", "Lines 2"]
    row = dict(zip(*book.get_sheet_by_name("Invoices 2").to_python(), strict=True))
    assert (row["number"], row["issue_date"], row["gross"]) == ("BE-000003", date(2022, 3, 1), 63.53)


def test_a_name_stays_text_in_every_format(business, ledger, export):
    name = '=1+1 & <Zoon> #lorem(9)\n"Łódź"; 東\\'
    business.contract("A")
    Customer.objects.update(name=name)
    business.advance("2022-01")

    for format_ in ("csv", "csv-lines", "journal"):
        assert table(export(format_))[0]["customer_name"] == f"'{name}"
    assert json.loads(export("json").read_text())[0]["customer_name"] == name
    assert name in CalamineWorkbook.from_path(export("xlsx", name="a.xlsx")).get_sheet_by_index(0).to_python()[1]
    assert '=1+1 & <Zoon> #lorem(9) "Łódź";' in pdf_text(export("pdf") / "BE-000001.pdf")
    buyer = "AccountingCustomerParty/Party/PartyLegalEntity/RegistrationName"
    assert texts(ubl(export("ubl") / "BE-000001.xml"), buyer) == [name.replace("\n", " ")]
    assert datev(export("datev"))[1][0]["Buchungstext"] == 'Kd. C-A =1+1 & <Zoon> #lorem(9) "Lódz"; ?\\'
    assert sie(export("sie"))[0][0] == 'BE-000001 C-A =1+1 & <Zoon> #lorem(9) "Lódz"; ?/'
