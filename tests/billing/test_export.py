import json

from tests.business import total


def test_exported_invoices_have_the_agreed_fields_and_lines_that_add_up(billed):
    fields = "number kind supplier customer_number connection from to issue_date currency net vat gross lines"
    line_fields = "charge label from to quantity unit price net vat_percent explanation"

    invoices = billed.invoices()

    assert len(invoices) == 3
    for invoice in invoices:
        assert set(fields.split()) <= set(invoice.fields)
        assert total(invoice["lines"]) == total([invoice])
        assert all(line[name] for line in invoice["lines"] for name in line_fields.split())
        assert all(line["versions"] for line in invoice.lines("heat"))


def test_accountant_exports_one_months_invoices_to_a_file(billed, tmp_path):
    path = tmp_path / "february.json"
    billed.command(
        "export_invoices", "--format", "json", "--from", "2022-02-01", "--to", "2022-02-28", "--output", path
    )

    assert [invoice["number"] for invoice in json.loads(path.read_text())] == ["BE-000002"]


def test_export_to_a_missing_folder_is_refused(command, tmp_path):
    path = tmp_path / "absent" / "invoices.json"

    assert str(path) in command("export_invoices", "--format", "json", "--output", path, refused=True).refusal
