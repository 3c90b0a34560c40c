from django.db.models import Q

from billing.models import Invoice
from billing.queries.search import numbered
from customers.admin.searching import Searched
from customers.queries.search import Search


class SearchedAsInvoice(Searched):
    """For invoices, and for records that have one."""

    search_help_text = "A number, customer or connection"

    def found(self, search: Search) -> Q:
        invoices = numbered(search) | Q(contract__among=search.contracts)
        return invoices if self.model is Invoice else Q(invoice__in=Invoice.objects.filter(invoices))
