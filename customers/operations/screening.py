"""Sends doubtful readings to the review queue, and takes those out that no longer are."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import groupby, islice
from typing import Any

from django.db import transaction

from customers.meters.screening import Observed, Surroundings, screen
from customers.models import ConnectionFacts, Meter, Reading
from customers.models.meters import Doubt
from customers.queries.metering import in_unit, on_the_clock
from tariffs.audit import Actor
from tariffs.engine.periods import Timeline

KW_PER_M3H = 130
"""What a flow of 1 m³/h carries when it is cooled by a very generous 110 degrees."""
_CLOCK_SLACK = timedelta(hours=24)
_BATCH = 500
_FIELDS = "meter_id", "pk", "read_at", "energy", "unit", "reviewed", "doubt", "rollover"


@transaction.atomic
def screen_meters(meter_ids: Iterable[int], *, at: datetime, by: Actor) -> Counter[str]:
    """All of each meter's readings are judged, so the order in which they came makes no difference.

    Returns how many have become doubtful, by the meter's number.
    """
    doubted: Counter[str] = Counter()
    ordered = iter(sorted(set(meter_ids)))
    while batch := list(islice(ordered, _BATCH)):
        locked = Meter.objects.select_for_update(of=["self"], no_key=True).filter(pk__in=batch).order_by("pk")
        related = locked.select_related("connection__network__supplier")
        meters = {meter.pk: meter for meter in related.prefetch_related("connection__facts", "connection__contracts")}
        changes = iter(list(_changes(meters, at)))
        while verdicts := dict(islice(changes, _BATCH)):
            readings = list(Reading.objects.filter(pk__in=verdicts))
            for reading in readings:
                doubt, reading.rollover = verdicts[reading.pk]
                doubted[meters[reading.meter_id].number] += bool(doubt and not reading.doubt)
                reading.doubt, reading.state = doubt, Reading.State.DOUBTFUL if doubt else Reading.State.ACCEPTED
            by.update_all(readings, ["doubt", "state", "rollover"])
    return +doubted


def _changes(meters: dict[int, Meter], now: datetime) -> Iterator[tuple[int, tuple[str, bool]]]:
    rows = Reading.objects.filter(meter__in=meters).exclude(state=Reading.State.REJECTED)
    rows = rows.order_by("meter_id", "read_at")
    reviewed: defaultdict[int, list[Observed]] = defaultdict(list)
    for row in rows.filter(reviewed=True).values_list(*_FIELDS):
        reviewed[row[0]] += _observed(meters[row[0]], [row], now)
    for meter_id, own in groupby(rows.values_list(*_FIELDS).iterator(5000), key=lambda row: row[0]):
        meter = meters[meter_id]
        for verdict in screen(_observed(meter, own, now), _surroundings(meter, reviewed[meter_id])):
            pk, stored = verdict.reading.key
            if (verdict.doubt, verdict.rollover) != stored:
                yield pk, (verdict.doubt, verdict.rollover)


def _observed(meter: Meter, rows: Iterable[Any], now: datetime) -> Iterator[Observed]:
    zone, latest = meter.zone, now + _CLOCK_SLACK
    for _, pk, read_at, energy, unit, reviewed, doubt, rollover in rows:
        standing = ""
        if not (meter.installed_at or read_at) <= read_at <= (meter.removed_at or read_at):
            standing = Doubt.OUTSIDE
        elif not reviewed and (read_at > latest or doubt == Doubt.FUTURE):  # time does not make it true
            standing = Doubt.FUTURE
        value = in_unit(energy, unit, meter.unit)
        yield Observed((pk, (doubt, rollover)), on_the_clock(read_at, zone), value, reviewed, standing)


def _surroundings(meter: Meter, reviewed: list[Observed]) -> Surroundings:
    contracts = [one for one in meter.connection.contracts.all() if one.service == meter.service]
    expected = [
        in_unit(one.expected_annual_use, one.expected_use_unit, meter.unit)
        for one in contracts
        if one.expected_annual_use
    ]
    limits = [(facts.start_date, in_unit(_most_kw(facts), "kWh", meter.unit)) for facts in meter.connection.facts.all()]
    periods = [one.period for one in contracts]
    return Surroundings(
        meter.digits, Timeline.of_changes(limits), periods, expected[-1] if expected else None, reviewed
    )


def _most_kw(facts: ConnectionFacts) -> Decimal:
    """Subscribed power is a price basis, not a limit. Zero stands for no known limit."""
    return facts.capacity_kwth or (facts.flow_m3h or Decimal()) * KW_PER_M3H
