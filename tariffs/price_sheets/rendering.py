from dataclasses import asdict

from django.template.loader import render_to_string

from tariffs.pdf import render_pdf
from tariffs.price_sheets.layout import PriceSheet


def as_html(sheet: PriceSheet, pdf_url: str = "") -> str:
    """One page that needs no other file."""
    return render_to_string("documents/price_sheet.html", {"sheet": sheet, "pdf_url": pdf_url})


def as_pdf(sheet: PriceSheet) -> bytes:
    return render_pdf("price_sheet", asdict(sheet))
