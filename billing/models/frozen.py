"""What the database itself refuses to do to invoices."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from billing.models import (
    BilledPeriod,
    Document,
    ExportedInvoice,
    Invoice,
    InvoiceLine,
    InvoiceVat,
    PriceCopy,
    SecondSeal,
)
from tariffs.guards import Guard, frozen, frozen_with_parent

_MESSAGE = "An issued invoice cannot be changed or deleted."
_ISSUED = "SELECT 1 FROM billing_invoice WHERE number IS NOT NULL AND id = {row}.invoice_id"
_OVERLAP = (
    "EXISTS (SELECT 1 FROM billing_billedperiod WHERE contract_id = NEW.contract_id AND kind = NEW.kind "
    "AND start_date <= NEW.end_date AND end_date >= NEW.start_date)"
)


def _unless_erasing(invoice_id: str, guards: Iterable[Guard]) -> Iterator[Guard]:
    """Anonymising takes the typed texts out of an invoice once, between adding its second seal and filling it in."""
    erasing = f"EXISTS (SELECT 1 FROM billing_secondseal WHERE invoice_id = {invoice_id} AND seal = '')"
    for guard in guards:
        yield replace(guard, condition=f"({guard.condition}) AND NOT {erasing}") if guard.event == "UPDATE" else guard


GUARDS = [
    *_unless_erasing("OLD.id", frozen(Invoice, "OLD.number IS NOT NULL", _MESSAGE)),
    *_unless_erasing("OLD.invoice_id", frozen_with_parent(InvoiceLine, _ISSUED, _MESSAGE)),
    *frozen(SecondSeal, "OLD.seal <> ''", _MESSAGE),
    *frozen_with_parent(InvoiceVat, _ISSUED, _MESSAGE),
    *frozen(PriceCopy, "TRUE", _MESSAGE),
    *frozen(ExportedInvoice, "TRUE", "An invoice stays in its export batch."),
    Guard(Document, "UPDATE", "TRUE", "A document stays the same file."),
    Guard(BilledPeriod, "UPDATE", "TRUE", _MESSAGE),
    # PostgreSQL has exclusion constraints for this, which also hold between concurrent transactions.
    Guard(BilledPeriod, "INSERT", _OVERLAP, "These days are billed already.", vendors=("sqlite",)),
]
