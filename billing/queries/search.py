"""One search over names, addresses, and the numbers of customers, connections, meters and invoices."""

from functools import reduce
from operator import and_, or_
from typing import Any

from django.db.models import Model, Q, QuerySet

from billing.models import Invoice
from customers.models import Connection, Customer, Meter

MOST_EACH = 20
_MOST_WORDS = 6


def search(text: str) -> dict[type[Model], QuerySet[Any]]:
    """Each word must occur in one of a record's fields."""
    words = text.replace("\0", " ")[:200].replace(",", " ").split()[:_MOST_WORDS]

    def matching(records: QuerySet[Any], *fields: str) -> QuerySet[Any]:
        each = (reduce(or_, (Q(**{f"{field}__icontains": word}) for field in fields)) for word in words)
        return records.filter(reduce(and_, each))[:MOST_EACH] if words else records.none()

    address = "street", "postcode", "city"
    return {
        Customer: matching(Customer.objects.all(), "number", "name", "email", *address),
        Connection: matching(Connection.objects.all(), "code", *address),
        Meter: matching(Meter.objects.select_related("connection"), "number"),
        Invoice: matching(Invoice.objects.select_related("parties").defer("basis", "readings"), "number"),
    }
