from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from customers.models import Contract, OneOffCharge
from customers.queries.cases import Cases
from tariffs.engine.lines import Line
from tariffs.engine.one_offs import price_one_off
from tariffs.engine.periods import DAY, Period


class OneOffs:
    """The one-off charges that wait for the next invoice of a batch of contracts."""

    def __init__(self, contracts: Sequence[Contract], cases: Cases) -> None:
        self._cases = cases
        self._waiting = defaultdict(list)
        for charge in OneOffCharge.objects.filter(contract__in=contracts, invoiced=False):
            self._waiting[charge.contract_id].append(charge)

    def take(self, contract: Contract, before: date) -> list[Line]:
        """Those dated before the day. Each is given out once."""
        due = [charge for charge in self._waiting[contract.pk] if charge.charge_date < before]
        self._waiting[contract.pk] = [charge for charge in self._waiting[contract.pk] if charge not in due]
        return [self._line(contract, charge) for charge in due]

    def _line(self, contract: Contract, charge: OneOffCharge) -> Line:
        case = self._cases.case(contract, Period(charge.charge_date, charge.charge_date + DAY))
        return replace(price_one_off(case, charge.charge, charge.quantity, charge.explanation), one_off=charge.pk)
