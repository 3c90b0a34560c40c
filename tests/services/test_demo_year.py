"""Every form of the demo's invoices tells the same story."""

import shutil
from collections import Counter, defaultdict
from decimal import Decimal

import pytest

from tests.documents.official_rules import faults_in
from tests.documents.reading import datev, find, pdf_text, sie, table, texts, ubl
from tests.installation import Installation

SUPPLIERS = ("be", "de", "nl", "se")


@pytest.fixture(scope="module")
def files(demo, tmp_path_factory):
    """The demo with its correction made, and with a credit note for each supplier."""
    folder = tmp_path_factory.mktemp("year")
    shutil.copytree(demo[0].folder, folder / "data")
    installation = Installation(folder / "data")
    installation.commands(
        ["bill", "corrections", "--reason", "A reading was mistyped", "--date", "2023-02-01"],
        ["export_invoices", "--format", "csv", "--output", folder / "before.csv"],
    )
    last_numbers = {row["supplier"]: row["number"] for row in table(folder / "before.csv")}.values()
    formats = {"pdf": "pdf", "ubl": "ubl", "csv": "invoices.csv", "csv-lines": "lines.csv", "journal": "journal.csv"}
    formats |= {"datev": "books", "sie": "books"}
    (folder / "books").mkdir()
    installation.commands(
        *(["credit", one, "--net", "10.01", "--reason", "Goodwill", "--date", "2023-02-01"] for one in last_numbers),
        *(["export_invoices", "--format", format_, "--output", folder / name] for format_, name in formats.items()),
        *(["report", "vat", "--supplier", code, "--output", folder / f"vat-{code}.csv"] for code in SUPPLIERS),
    )
    return folder


@pytest.fixture(scope="module")
def invoices(files):
    rows = {row["number"]: row for row in table(files / "invoices.csv")}
    assert {row["kind"] for row in rows.values()} >= {"advance", "settlement", "periodic", "credit_note"}
    return rows


def test_every_e_invoice_passes_the_official_rules_and_broken_ones_do_not(files, invoices, tmp_path):
    shutil.copytree(files / "ubl", tmp_path, dirs_exist_ok=True)
    contents = [path.read_text() for path in sorted(tmp_path.iterdir())]
    peppol, xrechnung = (next(text for text in contents if mark in text) for mark in ("billing:3.0", "xrechnung"))
    broken = {
        "BR-CO-15": contents[0].replace(
            'TaxInclusiveAmount currencyID="EUR">', 'TaxInclusiveAmount currencyID="EUR">1'
        ),
        "PEPPOL-EN16931-R120": peppol.replace('PriceAmount currencyID="EUR">', 'PriceAmount currencyID="EUR">1'),
        "BR-DE-6": "\n".join(line for line in xrechnung.splitlines() if "Telephone" not in line),
        "XSD": contents[0].replace("cbc:Note>", "cbc:Remark>"),
    }
    for rule, text in broken.items():
        (tmp_path / f"{rule}.xml").write_text(text)

    faults = faults_in(tmp_path)

    for rule in broken:
        assert any(fault.startswith(f"{rule}:") for fault in faults.pop(f"{rule}.xml"))
    assert faults == {f"{number}.xml": [] for number in invoices}


def test_pdfs_and_e_invoices_have_the_amounts_of_the_csv(files, invoices):
    for number, row in invoices.items():
        net, vat, gross = (Decimal(row[name]) for name in ("net", "vat", "gross"))
        root, sign = ubl(files / "ubl" / f"{number}.xml"), -1 if row["kind"] == "credit_note" else 1
        paths = "LegalMonetaryTotal/TaxExclusiveAmount", "TaxTotal/TaxAmount", "LegalMonetaryTotal/PayableAmount"
        assert [sign * Decimal(find(root, path)[0].text) for path in paths] == [net, vat, gross]
        # Without spaces, currency and thousands marks, the row of totals reads the same in every demo language.
        text = pdf_text(files / "pdf" / f"{number}.pdf").replace("kr", "").translate(str.maketrans(",−", ".-", " .€"))
        assert f"{net}{vat}{gross}" in text, number


def test_lines_journal_and_vat_report_agree_with_the_invoices(files, invoices):
    nets, by_role, by_rate = Counter(), defaultdict(Counter), defaultdict(Counter)
    for line in table(files / "lines.csv"):
        nets[line["number"]] += Decimal(line["net"])
    for row in table(files / "journal.csv"):
        by_role[row["number"]][row["role"]] += Decimal(row["credit"]) - Decimal(row["debit"])
    for number, row in invoices.items():
        roles, root = by_role[number], ubl(files / "ubl" / f"{number}.xml")
        assert nets[number] == roles["revenue"] + roles["advances"] == Decimal(row["net"])
        assert (roles["vat"], -roles["receivables"]) == (Decimal(row["vat"]), Decimal(row["gross"]))
        for part in find(root, "TaxTotal/TaxSubtotal"):
            vat = Decimal(texts(part, "TaxAmount")[0]) * (-1 if row["kind"] == "credit_note" else 1)
            by_rate[row["supplier"]][f"{texts(part, 'TaxCategory/Percent')[0]}%"] += vat
    for code in SUPPLIERS:
        assert {row["Rate"]: Decimal(row["VAT"]) for row in table(files / f"vat-{code}.csv")} == by_rate[code]


def test_settled_contracts_leave_the_advances_account_at_zero(files, invoices):
    settled_until, balances = {}, Counter()
    for row in invoices.values():
        if row["kind"] == "settlement":
            settled_until[row["customer_number"]] = row["to"]
    for row in table(files / "journal.csv"):
        if row["role"] == "advances" and invoices[row["number"]]["from"] <= settled_until.get(
            row["customer_number"], ""
        ):
            balances[row["customer_number"]] += Decimal(row["credit"]) - Decimal(row["debit"])

    assert len(balances) > 30
    assert set(balances.values()) == {0}


def test_datev_and_sie_move_each_account_as_the_journal_does(files):
    for code in SUPPLIERS:
        journal, in_datev, in_sie = Counter(), Counter(), Counter()
        for row in table(files / "journal.csv"):
            if row["supplier"] == code:
                journal[row["account"]] += Decimal(row["debit"]) - Decimal(row["credit"])
        for year in (2022, 2023):
            for row in datev(files / "books" / f"EXTF_{code}_{year}.csv")[1]:
                amount = Decimal(row["Umsatz (ohne Soll/Haben-Kz)"].replace(",", "."))
                amount *= {"S": 1, "H": -1}[row["Soll/Haben-Kennzeichen"]]
                in_datev.update({row["Konto"]: amount, row["Gegenkonto (ohne BU-Schlüssel)"]: -amount})
        for _, postings in sie(files / "books" / f"{code}.si"):
            assert sum(amount for _, amount in postings) == 0
            for account, amount in postings:
                in_sie[account] += amount
        assert len(journal) >= 4
        assert journal == in_datev == in_sie
