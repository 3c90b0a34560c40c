"""Pricing alone and PDFs, a second, from the settlements in DATABASE_URL. Prints JSON."""

import json
import os
import sys
import time
from collections.abc import Callable, Sequence
from functools import cache
from typing import TypeVar

import django

T = TypeVar("T")
_PRICED, _PRINTED = 2000, 100


def _per_second(job: Callable[[T], object], items: Sequence[T]) -> int:
    for item in items[:5]:  # one of each tariff, which is compiled at its first use
        job(item)
    started = time.monotonic()
    for item in items:
        job(item)
    return round(len(items) / (time.monotonic() - started))


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
    django.setup()
    from billing.documents.pdf import invoice_pdf
    from billing.documents.source import Issued
    from billing.models import Invoice, PriceCopy
    from tariffs.engine.pricing import price
    from tariffs.engine.records import load_case, version_from_content

    version = cache(lambda digest: version_from_content(PriceCopy.objects.get(pk=digest).content))
    first = Invoice.objects.filter(kind="settlement", connection_code__lt=f"H{_PRICED:07}")
    settlements = list(first.order_by("connection_code"))
    cases = [load_case(invoice.basis["case"], version) for invoice in settlements]
    figures = {
        "pricing_per_second": _per_second(price, cases),
        "pdfs_per_second": _per_second(lambda invoice: invoice_pdf(Issued(invoice)), settlements[:_PRINTED]),
    }
    sys.stdout.write(json.dumps(figures) + "\n")


if __name__ == "__main__":
    main()
