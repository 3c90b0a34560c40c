from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from functools import cached_property

from billing.calculation import Basis, advance_bill, dump_lines
from billing.models import AdvancePlan
from billing.models.kinds import InvoiceKind
from billing.proposals import NothingToBillError, Proposal
from billing.queries.forecasts import Forecasts
from billing.queries.one_offs import OneOffs
from customers.models import Contract
from customers.queries.cases import Cases
from tariffs.engine.lines import Line
from tariffs.engine.numbers import plain
from tariffs.engine.periods import DAY, Period


class Advances:
    """Proposes the advances of one month for a batch of contracts."""

    def __init__(self, contracts: Sequence[Contract], month: Period, issue_date: date) -> None:
        self._issue_date = issue_date
        self._contracts = contracts
        self._month = month
        self._cases = Cases(contracts, month)
        self._one_offs = OneOffs(contracts, self._cases)
        self._plans: defaultdict[int, list[AdvancePlan]] = defaultdict(list)
        self._later_plans: defaultdict[int, list[AdvancePlan]] = defaultdict(list)
        for plan in AdvancePlan.objects.filter(contract__in=contracts, end_date__gte=month.start):
            (self._plans if plan.start_date < month.end else self._later_plans)[plan.contract_id].append(plan)

    @cached_property
    def _forecasts(self) -> Forecasts:
        """Only contracts without a plan need their readings."""
        unplanned = [contract for contract in self._contracts if not self._plans[contract.pk]]
        return Forecasts.around(unplanned, self._month)

    def propose(self, contract: Contract, period: Period, one_offs: Sequence[Line] | None = None) -> Proposal:
        stored = next(iter(self._plans[contract.pk]), None)
        plan = stored or self._forecasts.plan(contract, period.last_day)
        if not stored:
            end_before(plan, self._later_plans[contract.pk])
        if plan.net <= 0:
            raise NothingToBillError("Its plan comes to nothing, so there is no advance.")
        if one_offs is None:
            one_offs = self._one_offs.take(contract, min(self._issue_date + DAY, period.end))
        planned = {"amounts": plan.amounts, "explanation": plan.explanation, "versions": plan.versions}
        proposal = advance_proposal(contract, period, planned, one_offs, self._cases)
        proposal.plan = None if stored else plan
        return proposal


def end_before(plan: AdvancePlan, later: Iterable[AdvancePlan]) -> None:
    """The newest plan applies, so a new one has to stop short of those that are to stay."""
    plan.end_date = min([plan.end_date, *(other.start_date - DAY for other in later)])


def advance_proposal(
    contract: Contract, period: Period, planned: Basis, one_offs: Sequence[Line], cases: Cases
) -> Proposal:
    vat = cases.catalogue.vat(contract.supplier, contract.customer.business, period)
    percents = {name: plain(vat.percent(name, period.start, period)) for name in planned["amounts"]}
    basis = planned | {"vat_percents": percents, "one_offs": dump_lines(one_offs)}
    return Proposal(InvoiceKind.ADVANCE, contract, period, advance_bill(basis, period, contract.supplier.money), basis)
