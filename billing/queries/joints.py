"""The meter values at which an invoice must open and close when it is computed again."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import datetime, tzinfo
from typing import Any

from django.db.models import Min

from billing.models import Invoice
from customers.meters.registers import Register
from customers.models import Reading
from customers.queries.metering import Statement, on_the_clock

_NOT_READ = ("interpolated", "extrapolated", "billed")
_OPPOSITE = {"opening": "closing", "closing": "opening"}


class Joints:
    """An estimate stays as it was billed, since the next settlement evens it out.

    It goes when a real reading takes its place, or when a reading that it rested on is corrected. A value that was
    taken over from the invoice beside it follows that invoice.
    """

    def __init__(self, invoices: Collection[Invoice]) -> None:
        self._changes: defaultdict[str, list[tuple[datetime, datetime, datetime]]] = defaultdict(list)
        """By meter: when the reading was taken, when it was entered, and when it was changed."""
        if not invoices:
            return
        changes = Reading.history.filter(
            meter__connection__contracts__in={invoice.contract_id for invoice in invoices},
            history_date__gt=min(invoice.issued_at for invoice in invoices if invoice.issued_at),
        ).exclude(history_type="+")
        created = Reading.history.filter(id__in=changes.values("id"), history_type="+").order_by()
        entered = dict(created.values_list("id").annotate(Min("history_date")))
        for pk, meter, read_at, changed in changes.values_list("id", "meter__number", "read_at", "history_date"):
            self._changes[meter].append((read_at, entered.get(pk, read_at), changed))

    def of(
        self, invoice: Invoice, registers: Sequence[Register], beside: Statement, zone: tzinfo
    ) -> Iterator[dict[str, Any]]:
        """In the form of the statements of the invoices before and after, which are in `beside`."""
        by_name = {(register.meter, register.name): register for register in registers}
        for entry in invoice.readings:
            name = entry["meter"], entry["register"]
            for side, opposite in _OPPOSITE.items():
                end = entry[side]
                if end["origin"] not in _NOT_READ or name not in by_name:
                    continue
                if self._is_void(invoice, by_name[name], datetime.fromisoformat(end["at"]), zone):
                    continue
                joint = entry | {opposite: end}
                for other in beside if end["origin"] == "billed" else ():
                    if (other["meter"], other["register"]) == name and other[opposite]["at"] == end["at"]:
                        joint = other
                yield joint | {side: {"at": None}}

    def _is_void(self, invoice: Invoice, register: Register, at: datetime, zone: tzinfo) -> bool:
        read = [point.at for point in register.points]
        before = max((moment for moment in read if moment <= at), default=datetime.min)
        after = min((moment for moment in read if moment >= at), default=datetime.max)
        return before == at or any(
            entered <= invoice.issued_at < changed and before <= on_the_clock(read_at, zone) <= after
            for read_at, entered, changed in self._changes[register.meter]
            if invoice.issued_at
        )
