from typing import Any

from django import template
from django.utils.text import capfirst

from billing.queries.progress import open_holds
from customers.models import Contract
from customers.queries.terms import latest_inputs
from tariffs.engine.inputs import CONNECTION_INPUTS
from tariffs.wording import BUILTIN_LABELS

register = template.Library()

_ORIGINS = {
    "remote": "read remotely",
    "staff": "read by staff",
    "customer": "given by the customer",
    "estimate": "estimated",
    "interpolated": "estimated between two readings",
    "extrapolated": "estimated beyond the last reading",
    "billed": "as on the adjoining settlement",
}


@register.simple_tag
def contract_standing(contract: Contract) -> dict[str, Any]:
    stored = Contract.objects.get(pk=contract.pk)  # the form's own may hold values that were refused
    return {
        "inputs": latest_inputs(stored),
        "on_connection": CONNECTION_INPUTS,
        "holds": open_holds().filter(contract=stored).select_related("run")[:3],
        "plan": stored.advance_plans.first(),
        "invoices": stored.invoices.defer("basis", "readings")[:14],
    }


@register.filter
def register_name(name: str) -> str:
    return capfirst(BUILTIN_LABELS[name])


@register.filter
def origin_name(origin: str) -> str:
    return _ORIGINS[origin]
