"""Invoices and their lines as rows."""

from collections.abc import Iterator
from typing import Any

from django.db.models.functions import Coalesce

from billing.models import InvoiceLine
from billing.models.invoices import InvoiceQuerySet
from tariffs.engine.numbers import trimmed
from tariffs.engine.sheet import in_language

_HEAD = {
    "number": "number",
    "kind": "kind",
    "supplier": "supplier__code",
    "customer_number": "customer_number",
    "customer_name": "parties__customer_name",
    "connection": "connection_code",
    "issue_date": "issue_date",
    "currency": "currency",
}
_INVOICE = {
    **_HEAD,
    "from": "start_date",
    "to": "end_date",
    "due_date": "due_date",
    "net": "net",
    "vat": "vat",
    "gross": "gross",
    "corrects": "corrects__number",
}
_LINE = {
    **{name: f"invoice__{field}" for name, field in _HEAD.items()},
    "line": "position",
    "charge": "charge",
    "label": "label",
    "from": "start_date",
    "to": "end_date",
    **{name: name for name in ("quantity", "unit", "price", "net", "vat_percent")},
    "deducts": Coalesce("deducts__number", "deducts__old_number"),
}


def invoice_rows(invoices: InvoiceQuerySet) -> Iterator[Any]:
    yield list(_INVOICE)
    yield from invoices.values_list(*_INVOICE.values()).iterator(2000)


def line_rows(invoices: InvoiceQuerySet) -> Iterator[Any]:
    yield list(_LINE)
    lines = InvoiceLine.objects.filter(invoice__in=invoices.order_by().values("pk"))
    ordered = lines.order_by("invoice__series_id", "invoice__counter", "position")
    for values in ordered.values_list(*_LINE.values()).iterator(2000):
        row = dict(zip(_LINE, values, strict=True))
        row |= {"label": in_language(row["label"]), "vat_percent": trimmed(row["vat_percent"], 4)}
        yield list(row.values())
