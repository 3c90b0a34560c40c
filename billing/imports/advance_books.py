from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from billing.models import BilledPeriod, InvoiceLine, TakenOverAdvance
from billing.operations.takeover import OldAdvance
from customers.models import Contract
from tariffs.engine.periods import Period


class Books:
    """What is billed for a batch of contracts, with the file's advances as they are entered."""

    def __init__(self, contracts: Sequence[Contract]) -> None:
        stored = TakenOverAdvance.objects.filter(contract__among=contracts)
        self._stored = {(one.contract_id, one.start_date.replace(day=1)): one for one in stored}
        self._taken: defaultdict[int, dict[date, tuple[Period, str]]] = defaultdict(dict)
        for (contract_id, month), one in self._stored.items():
            self._taken[contract_id][month] = one.period, one.old_number
        self._own: defaultdict[int, list[tuple[Period, str]]] = defaultdict(list)
        billed = BilledPeriod.objects.filter(contract__among=contracts, invoice__number__isnull=False)
        for contract_id, start, end, number in billed.values_list(
            "contract", "start_date", "end_date", "invoice__number"
        ):
            self._own[contract_id].append((Period.inclusive(start, end), number or ""))
        deducting = InvoiceLine.objects.filter(deducts__in=stored.values("pk"), invoice__billed_period__isnull=False)
        self._deducted_on = dict(deducting.values_list("deducts", "invoice__number"))

    def stored(self, advance: OldAdvance) -> TakenOverAdvance | None:
        return self._stored.get((advance.contract.pk, advance.month))

    def obstacle(self, advance: OldAdvance) -> str:
        if (stored := self.stored(advance)) and (number := self._deducted_on.get(stored.pk)):
            return f"{number} has deducted this advance as it was. Credit that invoice first."
        for period, number in self._own[advance.contract.pk]:
            if shared := period & advance.period:
                return f"{number} has billed {shared} here. Credit that invoice first."
        for month, (period, number) in self._taken[advance.contract.pk].items():
            if month != advance.month and (shared := period & advance.period):
                return f"The old system's {number} is for {shared} too."
        return ""

    def enter(self, advance: OldAdvance) -> None:
        self._taken[advance.contract.pk][advance.month] = advance.period, advance.number

    def is_last_taken_over(self, advance: OldAdvance) -> bool:
        return advance.month == max(self._taken[advance.contract.pk])
