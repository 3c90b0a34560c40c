"""What a customer's login may see. The portal and the API both ask here."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.views.decorators.cache import never_cache

from billing.models import Invoice
from billing.models.invoices import InvoiceQuerySet
from customers.models import Contract
from customers.models.contracts import ContractQuerySet

View = Callable[..., HttpResponseBase]


def own_contracts(user: Any) -> ContractQuerySet:
    return Contract.objects.filter(customer__accesses__user=user).select_related(
        "customer", "connection__network__supplier"
    )


def own_invoices(user: Any) -> InvoiceQuerySet:
    return Invoice.objects.issued().filter(contract__customer__accesses__user=user)


def _of_own(records: Callable[[Any], Any]) -> Callable[[View], View]:
    """Calls a view with the record in place of its key. Someone else's is as absent as one that is not there."""

    def decorate(view: View) -> View:
        @never_cache
        @login_required
        @wraps(view)
        def guarded(request: HttpRequest, pk: int, **others: Any) -> HttpResponseBase:
            return view(request, get_object_or_404(records(request.user), pk=pk), **others)

        return guarded

    return decorate


of_own_contract = _of_own(own_contracts)
of_own_invoice = _of_own(own_invoices)
