from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from billing.calculation import Deduction, settlement_basis, settlement_bill
from billing.models import BilledPeriod, Invoice, InvoiceLine
from billing.models.kinds import InvoiceKind
from billing.proposals import Proposal
from billing.queries.forecasts import Forecasts
from customers.models import Contract
from customers.queries.cases import Cases
from customers.queries.metering import Metering, Statement
from tariffs.engine.errors import PricingError
from tariffs.engine.periods import DAY, Period, add_months


class _Settled(NamedTuple):
    period: Period
    number: str | None
    statement: Statement


class Settlements:
    """Proposes the settlements within a window for a batch of contracts."""

    def __init__(self, contracts: Sequence[Contract], window: Period) -> None:
        self._cases = Cases(contracts, Period(window.start, add_months(window.end, 12)))
        earliest = add_months(Period.year_of(window.start).start, -self._cases.history_months)
        self._metering = Metering(contracts, Period(earliest, window.end))
        self._forecasts = Forecasts(contracts, self._cases, self._metering)
        self._open_advances: defaultdict[int, list[Deduction]] = defaultdict(list)
        for advance in _open_advances(contracts, window.start):
            self._open_advances[advance.contract_id] += deductions_of(advance)
        # By connection, because a new tenant starts where the one before left off.
        neighbours = BilledPeriod.objects.filter(
            kind=BilledPeriod.Kind.USE,
            contract__connection__in={contract.connection_id for contract in contracts},
            end_date__gte=window.start - DAY,
            start_date__lte=window.end,
        ).values_list(
            "contract__connection",
            "contract__service",
            "start_date",
            "end_date",
            "invoice__number",
            "invoice__readings",
        )
        self._settled: defaultdict[tuple[int, str], list[_Settled]] = defaultdict(list)
        for connection_id, service, start, end, number, statement in neighbours:
            self._settled[connection_id, service].append(_Settled(Period.inclusive(start, end), number, statement))

    def propose(self, contract: Contract, period: Period) -> Proposal:
        settled: Statement = []
        for other in self._settled[contract.connection_id, contract.service]:
            if shared := other.period & period:
                raise PricingError(
                    f"{other.number} has settled {shared} with another contract of this connection. "
                    f"Check the dates of both, or have this one billed here from {other.period.end}."
                )
            settled += other.statement
        case, readings = self._metering.measured(contract, self._cases.case(contract, period), settled)
        final = period.end == contract.period.end
        # The final settlement also takes back advances for months after an end that was entered late.
        covered = Period(contract.settlement_year(period.start).start, date.max if final else period.end)
        deductions = [item for item in self._open_advances[contract.pk] if item.period.start in covered]
        proposal = Proposal(
            InvoiceKind.SETTLEMENT,
            contract,
            period,
            settlement_bill(case, deductions),
            settlement_basis(case, deductions),
            readings,
            [version for _, version in case.versions],
        )
        self._open_advances[contract.pk] = [item for item in self._open_advances[contract.pk] if item not in deductions]
        if not final:
            try:
                proposal.plan = self._forecasts.plan(contract, period.end)
            except PricingError as error:
                proposal.remark = f"Next year's advances are not planned yet. {error}"
        return proposal


def _open_advances(contracts: Sequence[Contract], since: date) -> list[Invoice]:
    deducted = InvoiceLine.objects.filter(invoice__contract__in=contracts, invoice__number__isnull=False)
    advances = Invoice.objects.issued().filter(contract__in=contracts, kind=InvoiceKind.ADVANCE, end_date__gte=since)
    advances = advances.exclude(pk__in=deducted.filter(deducts__isnull=False).values("deducts"))
    return list(advances.defer("basis").prefetch_related("lines", "vat_totals").order_by("start_date"))


def deductions_of(advance: Invoice) -> Iterator[Deduction]:
    classes = {line.vat_percent: line.vat_class for line in advance.lines.all()}
    for total in sorted(advance.vat_totals.all(), key=lambda total: total.percent):
        vat_class = classes[total.percent]
        yield Deduction(
            advance.pk, advance.number or "", advance.period, vat_class, total.percent, total.net, total.vat
        )
