"""Looks at every contract that has changed: would an issued invoice differ now, and is anything else amiss?"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import UTC, date, datetime, timedelta
from functools import reduce
from operator import or_

from django.db import transaction
from django.db.models import Q

from billing.models import CheckUp, ContractToCheck, Correction, Flag, Invoice, MonthlyUse
from billing.operations.runs import CHUNK_SIZE
from billing.queries.changes import BEGINNING, any_change, changed_contracts
from billing.queries.flags import flags_of, monthly_use
from billing.queries.rebilling import obstacle, redo
from customers.models import Contract
from tariffs.audit import Actor

_BY = Actor(None, "Check-up")
_NEVER = datetime(2000, 1, 1, tzinfo=UTC)


def is_behind() -> bool:
    last = CheckUp.objects.first()
    return last is None or ContractToCheck.objects.exists() or any_change(last.reached_at)


def check_later(since_dates: Mapping[int, date]) -> None:
    ids = sorted(since_dates)
    for start in range(0, len(ids), 900):
        batch = ids[start : start + 900]
        waiting = dict(ContractToCheck.objects.filter(pk__in=batch).values_list("pk", "since_date"))
        rows = [
            ContractToCheck(contract_id=pk, since_date=min(since_dates[pk], waiting.get(pk, date.max))) for pk in batch
        ]
        ContractToCheck.objects.bulk_create(
            rows, update_conflicts=True, update_fields=["since_date"], unique_fields=["contract"]
        )


def check_connections_later(connection_ids: Iterable[int]) -> None:
    """A connection's invoices hang together: by the readings at which they meet, and by the advances they deduct."""
    contracts = Contract.objects.filter(connection__in=set(connection_ids))
    check_later(dict.fromkeys(contracts.values_list("pk", flat=True), BEGINNING))


@transaction.atomic
def begin(*, at: datetime, look_back: timedelta = timedelta()) -> list[list[int]]:
    """Notes the contracts that have changed since the last time, and returns all that wait, in chunks."""
    last, _ = CheckUp.objects.select_for_update().get_or_create(pk=1, defaults={"reached_at": _NEVER})
    flagged = dict.fromkeys(Flag.objects.values_list("contract", flat=True), at.date())
    check_later(flagged | changed_contracts(min(last.reached_at, at - look_back)))
    last.reached_at = at
    last.save()
    ids = list(ContractToCheck.objects.order_by("pk").values_list("pk", flat=True))
    return [ids[start : start + CHUNK_SIZE] for start in range(0, len(ids), CHUNK_SIZE)]


@transaction.atomic
def check(contract_ids: Sequence[int], *, today: date) -> None:
    contracts = list(Contract.objects.select_for_update(no_key=True).filter(pk__in=contract_ids).order_by("pk"))
    waiting = ContractToCheck.objects.select_for_update().filter(pk__in=contract_ids)
    since = dict(waiting.values_list("pk", "since_date"))
    if not (contracts := [contract for contract in contracts if contract.pk in since]):
        return
    _find_corrections(contracts, reduce(or_, (Q(contract=pk, end_date__gte=day) for pk, day in since.items())))
    window, uses = monthly_use(contracts, min(since.values()), today)
    MonthlyUse.objects.filter(contract__in=contracts, start_date__gte=window.start).delete()
    MonthlyUse.objects.bulk_create(uses)
    Flag.objects.filter(contract__in=contracts).delete()
    Flag.objects.bulk_create(flags_of(contracts, today))
    ContractToCheck.objects.filter(pk__in=since).delete()


def check_now(*, at: datetime, today: date, report: Callable[[int, int], None]) -> None:
    chunks = begin(at=at)
    for done, contract_ids in enumerate(chunks, 1):
        check(contract_ids, today=today)
        report(done, len(chunks))


def _find_corrections(contracts: Sequence[Contract], concerned: Q) -> None:
    invoices = Invoice.objects.filter(concerned)
    stored = {one.invoice_id: one for one in Correction.objects.filter(invoice__in=invoices)}
    new = []
    for redone in (one for one in redo(contracts, invoices) if one.differs):
        found = {"new_net": redone.net, "new_gross": redone.gross, "problem": obstacle(redone)}
        correction = stored.pop(redone.invoice.pk, None)
        if correction is None:
            new.append(Correction(invoice=redone.invoice, **found))
        elif any(getattr(correction, name) != value for name, value in found.items()):
            vars(correction).update(found, dismissed=False)
            _BY.save(correction)
    _BY.create_all(new)
    for settled in stored.values():
        if not settled.asked_for:
            _BY.delete(settled)
