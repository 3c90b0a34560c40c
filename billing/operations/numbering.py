from collections.abc import Sequence

from django.db import transaction

from billing.models import Invoice, NumberSeries
from tariffs.audit import Actor
from tariffs.bulk import update_records
from tariffs.models import Supplier


def give_numbers(invoices: Sequence[Invoice]) -> None:
    """The counters stay locked until the caller's transaction ends, and fall back with it, so no number is lost."""
    if transaction.get_autocommit():
        raise RuntimeError("Numbers are given only inside the transaction that issues.")
    suppliers = {invoice.supplier_id for invoice in invoices}
    # The supplier is the lock, since its first series may not exist yet.
    locked = Supplier.objects.select_for_update(no_key=True).filter(pk__in=suppliers).order_by("pk").in_bulk()
    own = NumberSeries.objects.select_for_update(no_key=True).filter(supplier__in=suppliers)
    by_kind = {(series.supplier_id, series.kind): series for series in own}
    used = {}
    for invoice in invoices:
        series = by_kind.get((invoice.supplier_id, invoice.kind)) or by_kind.get((invoice.supplier_id, ""))
        if series is None:
            series = by_kind[invoice.supplier_id, ""] = _first_series(locked[invoice.supplier_id])
        invoice.series_id, invoice.counter = series.pk, series.next_counter
        invoice.number = series.number(series.next_counter)
        series.issued += 1
        used[series.pk] = series
    update_records(list(used.values()), ["issued"])


def _first_series(supplier: Supplier) -> NumberSeries:
    return Actor(None, "Started for the supplier's first invoice").save(NumberSeries.default_for(supplier))
