from customers.models import Customer
from tariffs.models import Supplier
from tests.documents.official_rules import faults_in
from tests.documents.reading import find, texts, ubl


def test_settlement_deducts_each_advance_as_a_line_with_its_own_rate_and_a_reference(settled, export):
    settled()
    root = ubl(export("ubl") / "BE-000013.xml")

    paths = "InvoicedQuantity", "Price/PriceAmount", "Item/ClassifiedTaxCategory/Percent"
    lines = [tuple(texts(line, path)[0] for path in paths) for line in find(root, "InvoiceLine")]
    assert lines[2:] == 3 * [("-1", "52.50", "21")] + 9 * [("-1", "52.50", "6")]
    assert texts(root, "BillingReference/InvoiceDocumentReference/ID") == [f"BE-{n:06}" for n in range(1, 13)]
    assert (texts(root, "InvoiceTypeCode"), find(root, "LegalMonetaryTotal/PrepaidAmount")) == (["380"], [])


def test_odd_invoices_pass_the_rules(business, export):
    business.contract("A", "nl-large", peppol_id="0106:00000002", vat_number="0000.00024 B01", start="2022-03-17")
    business.contract("B", name="=1+1 & <Zoon> #lorem(9) Łódź 東京")
    business.readings("A", {"2022-03-17": 0, "2023-01-01": 6000})
    business.readings("B", {"2022-01-01": 0, "2023-01-01": 0})
    business.settle(2022)
    business.command("credit", "NL-000001", "--reason", "#1 & <all>", "--date", "2023-02-01")
    folder = export("ubl")

    assert faults_in(folder) == {"BE-000001.xml": [], "NL-000001.xml": [], "NL-000002.xml": []}
    assert "GV" in {one.get("unitCode") for one in find(ubl(folder / "NL-000001.xml"), "InvoiceLine/InvoicedQuantity")}
    assert texts(ubl(folder / "NL-000002.xml"), "BillingReference/InvoiceDocumentReference/ID") == ["NL-000001"]


def test_supplier_without_a_vat_number_is_told_and_can_make_up_for_it(business, export, tmp_path):
    Supplier.objects.update(vat_number="")
    business.contract("A")
    business.advance("2022-01")
    refusal = business.command("export_invoices", "--format", "ubl", "--output", tmp_path, refused=True).refusal
    assert "VAT number of Voorbeeld Warmtenet" in refusal

    Supplier.objects.update(vat_number="BE0000009896")
    Customer.objects.update(name="Renamed")
    root = ubl(export("ubl") / "BE-000001.xml")

    assert texts(root, "AccountingSupplierParty/Party/PartyTaxScheme/CompanyID") == ["BE0000009896"]
    assert texts(root, "AccountingCustomerParty/Party/PartyLegalEntity/RegistrationName") == ["Sample Customer A"]
