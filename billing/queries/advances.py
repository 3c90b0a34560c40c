from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from functools import cached_property

from billing.calculation import advance_bill, dump_one_offs
from billing.models import AdvancePlan
from billing.models.kinds import InvoiceKind
from billing.proposals import NothingToBillError, Proposal
from billing.queries.forecasts import Forecasts
from billing.queries.one_offs import OneOffs
from customers.models import Contract
from customers.queries.cases import Cases
from customers.queries.metering import Metering
from tariffs.engine.numbers import plain
from tariffs.engine.periods import Period, add_months


class Advances:
    """Proposes the advances of one month for a batch of contracts."""

    def __init__(self, contracts: Sequence[Contract], month: Period, issue_date: date) -> None:
        self._issue_date = issue_date
        self._contracts = contracts
        self._window = Period(add_months(month.start, -11), add_months(month.end, 11))
        self._cases = Cases(contracts, self._window)
        self._one_offs = OneOffs(contracts, self._cases)
        self._plans = defaultdict(list)
        for plan in AdvancePlan.objects.filter(
            contract__in=contracts, start_date__lt=month.end, end_date__gte=month.start
        ):
            self._plans[plan.contract_id].append(plan)

    @cached_property
    def _forecasts(self) -> Forecasts:
        """Only contracts without a plan need their readings."""
        unplanned = [contract for contract in self._contracts if not self._plans[contract.pk]]
        months = 24 + self._cases.history_months
        metering = Metering(unplanned, Period(add_months(self._window.start, -months), self._window.end))
        return Forecasts(unplanned, self._cases, metering)

    def propose(self, contract: Contract, period: Period) -> Proposal:
        stored = next(iter(self._plans[contract.pk]), None)
        plan = stored or self._forecasts.plan(contract, period.last_day)
        if plan.net <= 0:
            raise NothingToBillError("The year is expected to cost nothing, so there is no advance.")
        vat = self._cases.catalogue.vat(contract.supplier, contract.customer.business, period)
        basis = {
            "amounts": plan.amounts,
            "vat_percents": {name: plain(vat.percent(name, period.start, period)) for name in plan.amounts},
            "explanation": plan.explanation,
            "versions": plan.versions,
            "one_offs": dump_one_offs(self._one_offs.take(contract, min(self._issue_date, period.end))),
        }
        bill = advance_bill(basis, period, contract.supplier.money)
        return Proposal(InvoiceKind.ADVANCE, contract, period, bill, basis, plan=None if stored else plan)
