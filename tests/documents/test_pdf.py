import re
from datetime import date, timedelta
from decimal import Decimal

import pytest
import segno
from django.core.files.storage import default_storage
from pypdf import PdfReader
from stdnum import iso11649, luhn

from billing.documents import heat, payment
from billing.documents.source import Issued
from billing.models import Document, Fuel, HeatFacts, Invoice, TypicalUse
from customers.models import Customer
from tariffs.engine.periods import Period
from tariffs.models import Network, Supplier
from tests.documents.reading import pdf_text


@pytest.mark.parametrize(
    ("language", "phrases"),
    [
        ("en", ["Settlement invoice", "To pay € 92.56 by 30 January 2023", "10,000 kWh", "Advances deducted"]),
        ("nl", ["Afrekening", "Te betalen € 92,56 uiterlijk op 30 januari 2023", "10.000 kWh"]),
        ("de", ["Abrechnung", "Zu zahlen 92,56 € bis zum 30. Januar 2023", "10.000 kWh"]),
        ("sv", ["Avräkningsfaktura", "Att betala 92,56 € senast den 30 januari 2023", "10 000 kWh"]),
    ],
)
def test_settlement_speaks_the_customers_language(settled, export, language, phrases):
    """280.00 × 1.21 + 420.00 × 1.06 = 784.00, less 3 × 63.53 and 9 × 55.65."""
    settled(language=language)
    text = pdf_text(export("pdf", "--from", "2023-01-01") / "BE-000013.pdf")

    for phrase in phrases:
        assert phrase in text


def test_settlement_compares_the_use_and_says_how_the_heat_was_made(business, export):
    business.contract("A", start="2021-01-01", billed_from="2022-01-01", language="en")
    business.readings("A", {"2021-01-01": 0, "2022-01-01": 12000, "2022-12-20": 20000})
    business.readings("A", {"2023-01-11": 20500})
    days = [date(2021, 1, 1) + timedelta(days=offset) for offset in range(730)]
    business.series("outdoor_temperature", {day: 5 if day.year == 2021 else 9 for day in days})
    facts = HeatFacts.objects.create(
        network=Network.objects.get(supplier__code="be"), year=2021, emissions=Decimal(50), complaints="Write to us."
    )
    Fuel.objects.create(facts=facts, source="waste", technology="chp", percent=Decimal(100))
    TypicalUse.objects.create(facts=facts, label="Terraced house", kwh=9000)
    business.settle(2022)

    text = pdf_text(export("pdf") / "BE-000001.pdf")

    # 12 and 8 degree days a day, so 10 on average: 12,000 kWh × 10 ÷ 12.
    assert "12,000 kWh Adjusted for the weather 10,000 kWh" in text
    assert "4,380 and 2,920 degree days" in text
    for phrase in ("estimated between two readings", "Terraced house 9,000 kWh", "made in 2021", "Write to us."):
        assert phrase in text
    assert "Waste, combined heat and power 100 %" in text


def test_summer_is_not_adjusted_for_its_few_degree_days(business, export):
    business.contract("A", start="2021-01-01", billed_from="2022-07-01", end="2022-07-31", language="en")
    business.readings("A", {"2021-01-01": 0, "2021-07-01": 5000, "2021-08-01": 5200})
    business.readings("A", {"2022-07-01": 9000, "2022-08-01": 9210})
    days = [date(2021, 7, 1) + timedelta(days=offset) for offset in range(400)]
    cool = [*days[:20], date(2022, 7, 1)]
    business.series("outdoor_temperature", {day: 12 if day in cool else 20 for day in days})
    business.settle(2022)

    assert "200 kWh July 2022 210 kWh Not adjusted for the weather" in pdf_text(export("pdf") / "BE-000001.pdf")


def test_new_tenant_is_not_shown_the_use_of_the_one_before(business, export):
    business.contract("A", start="2021-01-01", end="2021-12-31", customer_number="OLD")
    business.contract("A", language="en")
    business.readings("A", {"2021-01-01": 0, "2022-01-01": 12345, "2023-01-01": 20000})
    business.settle(2022)

    assert "No use of yours is known" in pdf_text(export("pdf") / "BE-000001.pdf")


def test_document_stays_the_same_file_and_damage_is_reported(business, export, command, tmp_path):
    business.contract("A")
    business.advance("2022-01")
    first = (export("pdf") / "BE-000001.pdf").read_bytes()
    Customer.objects.update(name="Renamed", language="de")

    assert (export("pdf", name="again") / "BE-000001.pdf").read_bytes() == first
    with default_storage.open(Document.objects.get().file.name, "ab") as file:
        file.write(b"%")
    assert (
        "has been altered" in command("export_invoices", "--format", "pdf", "--output", tmp_path, refused=True).refusal
    )
    assert "has been altered" in command("verify", refused=True).out


def test_payment_references_have_right_check_digits(business):
    for code, tariff in (("A", "be-brugge"), ("B", "nl-large"), ("C", "se-haninge")):
        business.contract(code, tariff, expected_annual_use=1000)
    business.advance("2022-01")
    belgian, dutch, swedish = (payment.payment_reference(Issued(one)) for one in Invoice.objects.order_by("number"))

    digits = "".join(re.fullmatch(r"\+\+\+(\d{3})/(\d{4})/(\d{5})\+\+\+", belgian).groups())
    assert (int(digits[:10]) % 97 or 97) == int(digits[10:])
    assert (iso11649.is_valid(dutch), dutch[4:]) == (True, "NL000001")
    assert (luhn.is_valid(swedish), int(swedish[-2])) == (True, len(swedish) % 10)


def test_qr_code_is_only_for_euros_that_are_due(business):
    business.contract("A")
    business.contract("B", "se-haninge", expected_annual_use=1000)
    business.advance("2022-01")
    business.command("credit", "BE-000001", "--reason", "Mistake")

    with_code = {one.number: bool(payment.epc_qr_svg(Issued(one))) for one in Invoice.objects.all()}

    assert with_code == {"BE-000001": True, "BE-000002": False, "SE-000001": False}


def test_qr_code_holds_the_transfer(business):
    """52.50 at 21%. EPC069-12 gives the order of the lines."""
    business.contract("A")
    business.advance("2022-01")
    issued = Issued(Invoice.objects.get())
    digits = re.sub(r"\D", "", payment.printed_reference(issued))
    account = issued.supplier.iban.replace(" ", "")
    lines = ["BCD", "002", "1", "SCT", "", issued.supplier.name, account, "EUR63.53", "", digits]

    expected = segno.make_qr("\n".join(lines).encode(), error="m", boost_error=False)

    assert expected.svg_inline(border=0, omitsize=True).partition("<path")[2] in payment.epc_qr_svg(issued)


def test_longest_footer_stays_on_the_page(business, export):
    Supplier.objects.filter(code="be").update(name="Warmte " * 28, legal_notice="Bestuurder " * 22 + "Last")
    business.contract("A")
    business.advance("2022-01")
    heights = []

    def note_height(text, page_matrix, text_matrix, *font):
        if "Last" in text:
            heights.append(text_matrix[5] * page_matrix[3] + page_matrix[5])

    PdfReader(export("pdf") / "BE-000001.pdf").pages[0].extract_text(visitor_text=note_height)

    assert min(heights) > 20  # points: the edge that a printer leaves empty


def test_single_day_before_a_leap_day_has_a_year_before():
    assert heat._year_before(Period(date(2024, 2, 28), date(2024, 2, 29))) == Period(
        date(2023, 2, 28), date(2023, 3, 1)
    )
