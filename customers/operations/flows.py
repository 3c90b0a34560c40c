"""The network's monthly mean flow, from all its meters."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from datetime import date
from decimal import Decimal

from django.db import transaction

from customers.meters.registers import Register
from customers.models import Meter
from customers.queries.metering import REACH_MONTHS, in_unit, registers_of
from tariffs.audit import Actor
from tariffs.engine.numbers import trimmed
from tariffs.engine.periods import Period, add_months
from tariffs.engine.profile import HEATING
from tariffs.models import Network, NetworkFlow

_BATCH = 500


@transaction.atomic
def measure_flows(network: Network, months: Collection[Period], *, by: Actor) -> None:
    """A month gets a mean once at least half of the meters that count volume are read for all of it."""
    if not months:
        return
    Network.objects.select_for_update(no_key=True).get(pk=network.pk)
    volume: defaultdict[date, Decimal] = defaultdict(Decimal)
    energy: defaultdict[date, Decimal] = defaultdict(Decimal)
    read: Counter[date] = Counter()
    in_service: Counter[date] = Counter()
    for registers in _meters(
        network, Period(add_months(min(months).start, -REACH_MONTHS), add_months(max(months).end, REACH_MONTHS))
    ):
        for month in months:
            if registers["volume"].points and registers["volume"].in_service(month):
                in_service[month.start] += 1
                m3, heat = _used(registers["volume"], month), _used(registers["energy"], month)
                if m3 is not None and heat is not None:
                    read[month.start] += 1
                    volume[month.start] += m3
                    energy[month.start] += in_unit(heat, registers["energy"].unit, "MWh")
    stored = {flow.start_date: flow for flow in network.flows.all()}
    for start, count in read.items():
        if energy[start] and 2 * count >= in_service[start]:
            flow = stored.get(start) or NetworkFlow(network=network, start_date=start)
            mean = trimmed(volume[start] / energy[start], 6)
            if (flow.m3_per_mwh, flow.meters) != (mean, count):
                flow.m3_per_mwh, flow.meters = mean, count
                by.save(flow)


def _meters(network: Network, reach: Period) -> Iterator[dict[str, Register]]:
    meters, zone, after = Meter.objects.filter(connection__network=network).order_by("pk"), network.supplier.zone, 0
    while batch := list(meters.filter(pk__gt=after)[:_BATCH]):
        after = batch[-1].pk
        for _, registers in registers_of(batch, reach, lambda connection_id: zone):
            yield {register.name: register for register in registers}


def _used(register: Register, month: Period) -> Decimal | None:
    start, end = register.in_service(month) or (None, None)
    if not (start and end) or any(gap.start < end and gap.end > start for gap in register.falls):
        return None
    first, last = register.value_at(start, HEATING), register.value_at(end, HEATING)
    return last.value - first.value if first and last else None
