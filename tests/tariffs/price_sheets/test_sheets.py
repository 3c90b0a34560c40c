import io
import re

import pytest
from pypdf import PdfReader

from tests.tariffs.pages import words_of
from tests.tariffs.village import VILLAGE, with_second

pytestmark = pytest.mark.django_db

# Net, with 7% and with 19%, as the lists print them.
BERLIN_PRICES = [
    "51,12 54,70 60,83",
    "4.793,09 5.128,61 5.703,78",
    "52,55 56,23 62,53",
    "3,939 4,215 4,687",
    "39,39 42,15 46,87",
    "10,94167 11,70759 13,02059",
    "7,008 7,499 8,340",
    "1,558 1,667 1,854",
    "8,18 8,75 9,73",
]
BERLIN_FACTORS = "1,2502 1,4200 1,3640 1,3351 0,7000 1,0000 0,32 0,68 0,36 0,15 0,20 0,24 0,05 0,35 0,25 0,5"
BERLIN_INDICES = "67,10 168,80 93,80 107,80 75,90 101,00 45,15 58,69 57,00 62,30 49,00 99,80 69,50 101,80"


@pytest.fixture(params=["html", "pdf"])
def sheet(request, client):
    def words(code, day="2022-01-01"):
        if request.param == "html":
            return words_of(client.get(f"/prices/{code}/", {"on": day}))
        pages = PdfReader(io.BytesIO(client.get(f"/prices/{code}.pdf", {"on": day}).content)).pages
        return " ".join(word for page in pages for word in page.extract_text().split())

    return words


@pytest.mark.parametrize(
    ("day", "columns", "emission"),
    [
        ("2022-04-01", (0, 2), "3,3523 70,03 20,89"),
        ("2022-10-01", (0, 1, 2), "3,3523 70,03 20,89"),
        ("2023-01-15", (0, 1, 2), "6,9425 53,11 7,65"),
    ],
)
def test_berlins_sheets_show_every_figure_of_the_printed_lists(sheet, day, columns, emission):
    text = sheet("de-berlin", day)
    rows = [" ".join(row.split()[column] for column in columns) for row in BERLIN_PRICES]
    assert [row for row in rows if f" {row} " not in text] == []
    assert set(f"{BERLIN_FACTORS} {BERLIN_INDICES} {emission}".split()) <= set(re.findall(r"\d[\d.]*,\d+", text))


def test_brugge_shows_its_formula_beside_the_ceiling_that_overrides_it(sheet):
    text = sheet("be-brugge")
    for printed in (
        "12,2355 ct/kWh",
        "87,01 €/jaar",
        "7,00 8,47",
        "133,10",
        "166,38",
        "762,30",
    ):
        assert printed in text


@pytest.mark.parametrize(
    ("code", "printed"), [("nl-large", "36,14"), ("nl-small", "35,54311"), ("se-haninge", "941,00 1 176,25")]
)
def test_a_sheet_writes_numbers_as_its_language_does(sheet, code, printed):
    assert printed in sheet(code)


def test_a_band_with_a_formula_prints_it_with_its_figures(sheet):
    assert "− 0,0003583 €/kWth/kWth/maand × Aangesloten vermogen – Basistarief ketel 1,0383333" in sheet("nl-large")


def test_a_label_that_looks_like_markup_stays_text(sheet, imported, publish):
    publish(*imported(VILLAGE.replace("label: Heat", 'label: "<b>#lorem(9)"')).drafts)
    assert "<b>#lorem(9)" in sheet("village")


def test_a_term_of_a_price_and_a_computed_quantity_are_told_as_such(sheet, imported, publish):
    charges = """\
      extra: {label: Extra, billed: monthly, price: 'base * power / unit("kW")', unit: EUR/month}
      peak: {label: Peak, billed: monthly, when: business, quantity: 'peak_power(3, 12)', price: 2, unit: EUR/kW/month}
"""
    text = VILLAGE.replace("    checks:", f"{charges}    checks:")
    text = text.replace("    tables:", "      base: {label: Base rate, value: 3, unit: EUR/month}\n    tables:")
    publish(*imported(text.replace("expect: 20.00", "expect: 50.00")).drafts)
    assert "Extra Base rate Price: Base rate × Power" in sheet("village")
    assert re.search(r"Peak Applies when: [^.]*\. Quantity: ", sheet("village"))


def test_the_public_sees_no_draft(client, imported, publish):
    first, _ = imported(with_second("2022-08-01")).drafts
    assert [client.get(url).status_code for url in ("/prices/village/", "/prices/village.pdf")] == [404, 404]
    assert "Village" not in words_of(client.get("/prices/"))
    publish(first)
    assert "Village" in words_of(client.get("/prices/"))
    assert "Heat 7.50" in words_of(client.get("/prices/village/", {"on": "2022-09-01"}))


def test_a_day_that_is_none_or_has_no_version_gives_no_sheet(client):
    assert [client.get("/prices/nl-large/", {"on": day}).status_code for day in ("soon", "2021-12-31")] == [400, 404]


def test_the_command_writes_the_sheet_of_the_day_asked_for(command):
    assert "3,3523" in words_of(command("price_sheet", "de-berlin", "--on", "2023-01-14").out)
