"""What a change does to a contract's bills."""

from collections.abc import Callable, Sequence
from typing import Any

from django.db.models import Model

from billing.models import Invoice
from billing.queries.outlook import next_unbilled, outlook_of
from billing.queries.rebilling import redo
from billing.queries.settlements import Settlements
from customers.models import Contract
from tariffs.admin.base import Effect
from tariffs.engine.errors import PricingError


def standing_of(contract: Contract) -> dict[str, Any]:
    contract = Contract.objects.get(pk=contract.pk)
    today = contract.supplier.today()
    differing = [one for one in redo([contract], Invoice.objects.all()) if one.differs]
    standing: dict[str, Any] = {"contract": contract, "outlook": outlook_of(contract, today), "corrections": differing}
    period = next_unbilled(contract, today)
    if period and period.end == contract.period.end:
        try:
            standing["final"] = Settlements([contract], period).propose(contract, period)
        except PricingError as error:
            standing["final_problem"] = str(error)
    return standing


def effect_on(contracts: Sequence[Contract], finish: Callable[[], Model | str], **context: Any) -> Effect:
    return Effect("billing/effect_contracts", {"standings": [standing_of(one) for one in contracts], **context}, finish)
