from collections import Counter
from dataclasses import dataclass
from decimal import Decimal

from django.db.models import Count, Exists, OuterRef, QuerySet, Sum

from billing.models import Run, RunItem
from billing.models.invoices import InvoiceQuerySet


@dataclass(frozen=True)
class Totals:
    currency: str
    count: int
    net: Decimal
    vat: Decimal
    gross: Decimal


def item_counts(run: Run) -> Counter[str]:
    return Counter(dict(run.items.order_by().values_list("state").annotate(Count("pk"))))


def totals_by_currency(invoices: InvoiceQuerySet) -> list[Totals]:
    rows = (
        invoices.order_by("currency")
        .values_list("currency")
        .annotate(Count("pk"), Sum("net"), Sum("vat"), Sum("gross"))
    )
    return [Totals(*row) for row in rows]


def open_holds() -> QuerySet[RunItem]:
    """Holds that no later run for the same period has got past or repeated, the newest first."""
    same = {"contract": OuterRef("contract"), "run__kind": OuterRef("run__kind")}
    later = RunItem.objects.filter(**same, run__start_date=OuterRef("run__start_date"), pk__gt=OuterRef("pk"))
    return RunItem.objects.filter(~Exists(later), state=RunItem.State.HELD).order_by("-pk")
