"""A document is made when it is first wanted, and is the same file ever after."""

from io import BytesIO

from django.db import IntegrityError, transaction
from django.utils import timezone

from billing.documents.pdf import invoice_pdf
from billing.documents.source import Issued
from billing.documents.ubl import invoice_ubl
from billing.models import Document, Invoice

_MAKERS = {"pdf": (invoice_pdf, "pdf"), "ubl": (invoice_ubl, "xml")}


def document_of(invoice: Invoice, format_: str) -> Document:
    if stored := Document.objects.filter(invoice=invoice, format=format_).first():
        return stored
    (make, extension), issued = _MAKERS[format_], Issued(invoice)
    document = Document(invoice=invoice, format=format_, created_at=timezone.now())
    document.keep(f"invoices/{issued.issue_date:%Y/%m}", f"{issued.number}.{extension}", BytesIO(make(issued)))
    try:
        with transaction.atomic():
            document.save()
    except IntegrityError:  # another process was first, and its file is the one
        first = Document.objects.get(invoice=invoice, format=format_)
        if first.file.name != document.file.name:
            document.file.delete(save=False)
        return first
    return document
