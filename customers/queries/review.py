"""A reading among its neighbours, for the person who has to judge it."""

from dataclasses import dataclass
from datetime import datetime, time
from decimal import Decimal

from django.db.models import QuerySet

from customers.models import Reading
from customers.queries.metering import in_unit
from tariffs.plots import Dot, Plot, plot

NEIGHBOURS = 8


@dataclass(frozen=True)
class Neighbour:
    reading: Reading
    value: Decimal
    """In the meter's unit."""
    used: Decimal | None
    """Since the accepted reading before it, if it is accepted itself."""


def neighbours_of(reading: Reading) -> list[Neighbour]:
    """With the nearest accepted reading on each side, however many doubtful ones lie between."""
    meter = reading.meter
    earlier = meter.readings.filter(read_at__lt=reading.read_at).order_by("-read_at")
    later = meter.readings.filter(read_at__gte=reading.read_at).order_by("read_at")
    shown = {one for side in (earlier, later) for one in (*side[:NEIGHBOURS], *side.filter(state="accepted")[:1])}
    rows, last = [], None
    for one in sorted(shown, key=lambda one: one.read_at):
        value, used = in_unit(one.energy, one.unit, meter.unit), None
        if one.state == Reading.State.ACCEPTED:
            used = None if last is None else value - last + one.rollover * Decimal(10) ** (meter.digits or 0)
            last = value
        rows.append(Neighbour(one, value, used))
    return rows


def doubtful_run(reading: Reading) -> QuerySet[Reading]:
    """The reading and the doubtful ones that follow it, up to the next accepted one."""
    later = reading.meter.readings.filter(read_at__gte=reading.read_at).order_by("read_at")
    end = later.filter(state=Reading.State.ACCEPTED).first()
    return (later.filter(read_at__lt=end.read_at) if end else later).filter(state=Reading.State.DOUBTFUL)


def plot_of(rows: list[Neighbour], focus: Reading) -> Plot:
    def when(moment: datetime) -> str:
        return f"{moment.day} {moment:%b %Y}" + ("" if moment.time() == time.min else f" {moment:%H:%M}")

    dots: list[Dot] = []
    ticks: list[tuple[float, str]] = []
    span = (rows[-1].reading.read_at - rows[0].reading.read_at).total_seconds()
    for row in rows:
        x, label = row.reading.read_at.timestamp(), when(row.reading.local_time)
        style = row.reading.state + " focus" * (row.reading == focus)
        dots.append(Dot(x, float(row.value), f"{label}: {row.value}", style))
        ticks += [(x, label)] if not ticks or x - ticks[-1][0] >= span / 6 else []
    accepted = [dot for dot in dots if dot.style.startswith(Reading.State.ACCEPTED)]
    return plot(
        "The register over time; the table below has the same readings", dots, accepted, ticks, focus.meter.unit
    )
