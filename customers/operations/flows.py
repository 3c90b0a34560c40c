"""The network's monthly mean flow, from all its meters."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import date, datetime
from decimal import Decimal
from itertools import chain

from django.db import transaction

from customers.meters.registers import Register
from customers.models import Meter
from customers.queries.metering import in_unit, reach_of, registers_of
from tariffs.audit import Actor
from tariffs.engine.numbers import trimmed
from tariffs.engine.periods import Period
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
    reach = reach_of(Period(min(months).start, max(months).end))
    for water, heat in _meters(network, reach):
        served = {month.start: span for month in months if (span := water.in_service(month))}
        in_service.update(served.keys())
        m3, used = _uses(water, served), _uses(heat, served)
        for start in m3.keys() & used.keys():
            read[start] += 1
            volume[start] += m3[start]
            energy[start] += in_unit(used[start], heat.unit, "MWh")
    stored = {flow.start_date: flow for flow in network.flows.all()}
    for start, count in sorted(read.items()):
        if energy[start] and 2 * count >= in_service[start]:
            flow = stored.get(start) or NetworkFlow(network=network, start_date=start)
            mean = trimmed(volume[start] / energy[start], 6)
            if (flow.m3_per_mwh, flow.meters) != (mean, count):
                flow.m3_per_mwh, flow.meters = mean, count
                by.save(flow)


def _meters(network: Network, reach: Period) -> Iterator[tuple[Register, Register]]:
    """The volume and the energy of each that counts volume."""
    meters, zone, after = Meter.objects.filter(connection__network=network).order_by("pk"), network.supplier.zone, 0
    while batch := list(meters.filter(pk__gt=after)[:_BATCH]):
        after = batch[-1].pk
        for _, registers in registers_of(batch, reach, lambda connection_id: zone):
            by_name = {register.name: register for register in registers}
            if by_name["volume"].points:
                yield by_name["volume"], by_name["energy"]


def _uses(register: Register, spans: Mapping[date, tuple[datetime, datetime]]) -> dict[date, Decimal]:
    """For those spans that the readings cover, and cast no doubt on."""
    first, last = register.points[0].at, register.points[-1].at
    known = {
        key: (start, end)
        for key, (start, end) in spans.items()
        if first <= start and end <= last
        if not (register.falls and any(gap.overlaps(start, end) for gap in register.falls))
    }
    values = {at: point.value for at in set(chain(*known.values())) if (point := register.value_at(at, HEATING))}
    return {key: values[end] - values[start] for key, (start, end) in known.items()}
