"""Works off one chunk of a run in one transaction: all of its invoices are stored, or none."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from django.db import DatabaseError, transaction

from billing.models import Invoice, Run, RunItem
from billing.models.kinds import InvoiceKind
from billing.operations.issuing import issue_invoices, store_drafts
from billing.proposals import NothingToBillError, Proposal
from billing.queries.advances import Advances
from billing.queries.due import Due, run_window
from billing.queries.settlements import Settlements
from billing.seal import content_hash
from customers.models import Contract, Recommendation
from customers.subscriptions.operations import apply_recommendations, record_overdraws
from tariffs.audit import Actor
from tariffs.engine.errors import PricingError
from tariffs.engine.periods import DAY

logger = logging.getLogger(__name__)
State = RunItem.State


@transaction.atomic
def bill_chunk(run_id: int, chunk: int, *, at: datetime) -> None:
    """Harmless to repeat, and to run beside any other: what is due is read only after the contracts are locked."""
    pending = RunItem.objects.filter(run=run_id, chunk=chunk, state=State.PENDING)
    items = {item.contract_id: item for item in pending.select_for_update(no_key=True)}
    if not items:
        return
    run = Run.objects.select_related("started_by").get(pk=run_id)
    contracts = list(Contract.objects.select_for_update(no_key=True).filter(pk__in=items).order_by("pk"))
    due = Due(run, contracts)
    by, window = Actor(run.started_by, f"Run {run.pk}: {run}"), run_window(run)
    recommendations = Recommendation.objects.filter(connection__in=[contract.connection_id for contract in contracts])
    apply_recommendations(recommendations, run.end_date, by=by)
    record_overdraws(contracts, min(run.issue_date + DAY, window.end), by=by)
    advances = run.kind == InvoiceKind.ADVANCE
    proposer = Advances(contracts, window, run.issue_date) if advances else Settlements(contracts, window)
    old_drafts = _drafts(run, contracts)

    drafts, issuing = [], []
    for contract in contracts:
        item = items[contract.pk]
        proposals = _propose(item, contract, due, proposer)
        if not proposals:
            continue
        drafts += proposals
        reviewed = {content_hash(old, old.as_bill()) for old in old_drafts[contract.pk] if old.item_id == item.pk}
        if not run.draft or (item.approved and reviewed == {proposal.content_hash for proposal in proposals}):
            item.state = State.ISSUED
            issuing += proposals
        elif item.approved:
            item.warning = "Its inputs changed after the draft was made, so this is a new draft to review."
            item.approved, item.approved_by = False, None

    _discard([old for found in old_drafts.values() for old in found], run)
    store_drafts(drafts)
    RunItem.objects.bulk_update(items.values(), ["state", "reason", "warning", "approved", "approved_by"])
    issue_invoices(issuing, issue_date=run.issue_date, at=at, by=by)


def _propose(item: RunItem, contract: Contract, due: Due, proposer: Advances | Settlements) -> list[Proposal]:
    try:
        proposals = [proposer.propose(contract, period) for period in due.periods(contract)]
        if not proposals:
            raise NothingToBillError("Nothing is due any more: another run has billed it, or the contract has changed.")
    except NothingToBillError as error:
        item.state, item.reason = State.SKIPPED, str(error)
    except PricingError as error:
        item.state, item.reason = State.HELD, str(error)
    except DatabaseError:
        raise
    except Exception as error:
        logger.exception("Run %s could not compute contract %s", item.run_id, contract.pk)
        item.state, item.reason = (
            State.HELD,
            f"A fault in Heatledger ({type(error).__name__}); the log has the details.",
        )
    else:
        item.state, item.reason = State.DRAFTED, proposals[-1].remark
        item.warning = " ".join(dict.fromkeys(proposal.warning for proposal in proposals if proposal.warning))
        for proposal in proposals:
            proposal.invoice.item, proposal.invoice.issued_by_id = item, item.approved_by_id
        return proposals
    return []


def _drafts(run: Run, contracts: Sequence[Contract]) -> defaultdict[int, list[Invoice]]:
    found = defaultdict(list)
    drafts = Invoice.objects.drafts().filter(
        contract__in=contracts, kind=run.kind, item__run__start_date=run.start_date
    )
    for draft in drafts.prefetch_related("lines", "vat_totals"):
        found[draft.contract_id].append(draft)
    return found


def _discard(drafts: Sequence[Invoice], run: Run) -> None:
    """A contract has at most one draft for a period, that of the latest run."""
    if drafts:
        Invoice.objects.filter(pk__in=[draft.pk for draft in drafts]).delete()
        replaced = RunItem.objects.filter(pk__in=[draft.item_id for draft in drafts], state=State.DRAFTED)
        replaced.exclude(run=run).update(state=State.SKIPPED, reason=f"Run {run.pk} has replaced its draft.")
