"""Stores proposals as drafts, and issues drafts. Both belong inside the caller's transaction."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta

from billing.models import (
    BilledPeriod,
    Correction,
    Delivery,
    Invoice,
    InvoiceLine,
    InvoiceParties,
    InvoiceVat,
    PriceCopy,
)
from billing.models.kinds import InvoiceKind, dates_of
from billing.operations.numbering import give_numbers
from billing.proposals import Proposal
from billing.queries.closing import closed_on
from billing.seal import seal_of
from customers.models import OneOffCharge
from tariffs.audit import Actor
from tariffs.bulk import update_records
from tariffs.engine.lines import Line
from tariffs.errors import RefusedError

_SET_BY_ISSUING = ["number", "series", "counter", "issue_date", "due_date", "issued_at", "issued_by", "seal"]


def store_drafts(proposals: Sequence[Proposal]) -> None:
    versions = {version.digest: version for proposal in proposals for version in proposal.versions}
    absent = versions.keys() - set(PriceCopy.objects.filter(pk__in=versions).values_list("pk", flat=True))
    copies = [PriceCopy(digest, versions[digest].content) for digest in sorted(absent)]
    PriceCopy.objects.bulk_create(copies, ignore_conflicts=True)
    Invoice.objects.bulk_create(proposal.invoice for proposal in proposals)
    InvoiceParties.objects.bulk_create(proposal.parties() for proposal in proposals)
    InvoiceLine.objects.bulk_create(
        _row(proposal.invoice, position, line)
        for proposal in proposals
        for position, line in enumerate(proposal.bill.lines, 1)
    )
    InvoiceVat.objects.bulk_create(
        InvoiceVat(invoice=proposal.invoice, percent=total.percent, net=total.net, vat=total.vat)
        for proposal in proposals
        for total in proposal.bill.vat_totals
    )


def _row(invoice: Invoice, position: int, line: Line) -> InvoiceLine:
    plain = "charge", "label", "quantity", "unit", "price", "net", "vat_class", "vat_percent", "explanation", "account"
    values = {name: getattr(line, name) for name in plain} | dates_of(line.period)
    return InvoiceLine(
        invoice=invoice,
        position=position,
        versions=list(line.versions),
        deducts_id=line.deducts,
        one_off_id=line.one_off,
        **values,
    )


def issue_invoices(proposals: Sequence[Proposal], *, issue_date: date, at: datetime, by: Actor) -> None:
    """Numbers come last, so that other workers wait for the counter as briefly as possible."""
    if not proposals:
        return
    invoices = [proposal.invoice for proposal in proposals]
    cancelled = [proposal.corrects for proposal in proposals if proposal.corrects and proposal.cancels]
    if cancelled:
        BilledPeriod.objects.filter(invoice__in=cancelled).delete()
        for correction in Correction.objects.filter(invoice__in=cancelled):
            by.delete(correction)
    BilledPeriod.objects.bulk_create(
        BilledPeriod(invoice=one, contract=one.contract, kind=kind, **dates_of(one.period))
        for one in invoices
        if (kind := BilledPeriod.kind_for(one.kind))
    )
    for proposal in proposals:
        if proposal.plan and proposal.kind == InvoiceKind.SETTLEMENT:
            proposal.plan.settlement = proposal.invoice
    by.create_all([proposal.plan for proposal in proposals if proposal.plan])
    _mark_one_offs(proposals, by)
    hashes = [proposal.content_hash for proposal in proposals]
    Delivery.objects.bulk_create(Delivery(invoice=invoice) for invoice in invoices)
    give_numbers(invoices)
    if closed := closed_on((invoice.supplier_id for invoice in invoices), issue_date):  # the suppliers are locked now
        raise RefusedError(*closed.values())
    for invoice, content in zip(invoices, hashes, strict=True):
        invoice.issue_date, invoice.issued_at = issue_date, at
        invoice.issued_by_id = invoice.issued_by_id or (by.user and by.user.pk)
        invoice.due_date = issue_date + timedelta(days=invoice.supplier.payment_term_days)
        invoice.seal = seal_of(invoice, content)
    update_records(invoices, _SET_BY_ISSUING)


def _mark_one_offs(proposals: Sequence[Proposal], by: Actor) -> None:
    """One that came with a cancelled invoice waits for the next again, unless that was its own, or it was waived."""
    freed = {
        line.one_off_id
        for note in proposals
        if note.cancels and note.corrects and note.corrects.kind != InvoiceKind.ONE_OFF
        for line in note.corrects.lines.all()
        if line.position in note.basis["positions"]
    }
    billed = {line.one_off for proposal in proposals for line in proposal.bill.lines}
    charges = OneOffCharge.objects.filter(pk__in=[pk for pk in freed | billed if pk])
    changed = [charge for charge in charges if charge.invoiced != (charge.pk in billed)]
    for charge in changed:
        charge.invoiced = not charge.invoiced
    by.update_all(changed, ["invoiced"])
