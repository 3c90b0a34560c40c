"""The readings that a batch of contracts needs, loaded once for all of them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, tzinfo
from decimal import Decimal
from itertools import groupby, product
from typing import Any

from customers.models import Contract, Meter, Reading
from customers.registers import Point, Register
from tariffs.engine.case import Case
from tariffs.engine.numbers import ZERO, plain, trimmed
from tariffs.engine.periods import DAY, Period, add_months
from tariffs.engine.profile import midnight
from tariffs.engine.units import convert, parse_unit
from tariffs.engine.usage import REGISTER_FIELDS, Gap, Usage, Use

REACH_MONTHS = 13
"""How far outside a period a reading still serves to find the value at its start or end."""

Statement = list[dict[str, Any]]
"""For each meter and register, the values between which an invoice billed."""


class Metering:
    def __init__(self, contracts: Iterable[Contract], window: Period) -> None:
        zones = {contract.connection_id: contract.supplier.zone for contract in contracts}
        meters = {meter.pk: meter for meter in Meter.objects.filter(connection__in=zones)}
        reach = add_months(window.start, -REACH_MONTHS), add_months(window.end, REACH_MONTHS)
        rows = (
            Reading.objects.filter(meter__in=meters, state=Reading.State.ACCEPTED)
            .filter(read_at__range=[midnight(day).replace(tzinfo=UTC) for day in reach])
            .order_by("meter_id", "read_at")
            .values_list("meter_id", "read_at", "origin", "unit", *REGISTER_FIELDS.values())
        )
        self._registers: defaultdict[tuple[int, str], list[Register]] = defaultdict(list)
        for meter_id, readings in groupby(rows.iterator(5000), key=lambda row: row[0]):
            self._add(meters.pop(meter_id), list(readings), zones)
        for meter in meters.values():
            self._add(meter, [], zones)

    def _add(self, meter: Meter, readings: Sequence[Any], zones: dict[int, Any]) -> None:
        self._registers[meter.connection_id, meter.service] += _registers(meter, readings, zones[meter.connection_id])

    def registers(self, contract: Contract, name: str = "") -> list[Register]:
        found = self._registers[contract.connection_id, contract.service]
        return sorted((item for item in found if name in ("", item.name)), key=lambda item: item.meter)

    def measured(self, contract: Contract, case: Case, settled: Statement) -> tuple[Case, Statement]:
        """The case with its use. `settled` holds the statements of the connection's other settlements."""
        wanted = {"energy"}.union(*(version.registers for _, version in case.versions))
        registers = [_joined(item, settled, case) for item in self.registers(contract) if item.name in wanted]
        return replace(case, usage=usage_of(registers, case)), list(_statement(registers, case))


def usage_of(registers: Sequence[Register], case: Case) -> Usage:
    span = case.span
    daily = any(version.needs_daily_use for _, version in case.versions)
    cuts = [span.start + DAY * offset for offset in range(span.days)] if daily else case.cuts(span)
    parts = [_usage(register, span, cuts, case.period) for register in registers]
    if not any(register.in_service(case.period) for register in registers):
        reason = "The connection has no meter in this period. Add one."
        parts.append(Usage(gaps=(Gap("energy", midnight(span.start), midnight(span.end), reason),)))
    return Usage.combined(parts)


def _usage(register: Register, span: Period, cuts: Iterable[date], period: Period) -> Usage:
    """Most meters have no register for lost water. One with no such reading in or around the period lost none."""
    if register.name == "water_loss" and (service := register.in_service(span)):
        points = register.points
        if not points or points[-1].at < midnight(period.start) or points[0].at > midnight(period.end):
            return Usage((Use(register.name, *service, ZERO, register.unit),))
    return register.usage(span, cuts)


def _registers(meter: Meter, readings: Sequence[Any], zone: tzinfo) -> Iterator[Register]:
    def local(moment: datetime) -> datetime:
        return moment.astimezone(zone).replace(tzinfo=None)

    installed_at = local(meter.installed_at) if meter.installed_at else datetime.min
    removed_at = local(meter.removed_at) if meter.removed_at else datetime.max
    points: dict[str, list[Point]] = {name: [] for name in REGISTER_FIELDS}
    for _, read_at, origin, unit, energy, *others in readings:
        if installed_at <= (at := local(read_at)) <= removed_at:
            if unit != meter.unit:
                energy = trimmed(convert(energy, parse_unit(unit), parse_unit(meter.unit)), 12)
            for name, value in zip(points, (energy, *others), strict=True):
                if value is not None:
                    points[name].append(Point(at, value, origin))
    for name in points:
        unit = meter.unit if name == "energy" else "m³"
        yield Register(meter.number, name, unit, installed_at, removed_at, points[name]).screened()


def _joined(register: Register, settled: Statement, case: Case) -> Register:
    """Opening where the settlement before closed, and closing where the one after opened."""
    joints = {"closing": midnight(case.period.start), "opening": midnight(case.period.end)}
    for entry, (side, at) in product(settled, joints.items()):
        if (entry["meter"], entry["register"], entry[side]["at"]) == (register.meter, register.name, at.isoformat()):
            value = convert(Decimal(entry[side]["value"]), parse_unit(entry["unit"]), parse_unit(register.unit))
            now = register.value_at(at, case.profile)
            if now is None or now.value != value or now.origin == "interpolated":
                register = register.pinned_at(Point(at, value, "billed"))
    return register


def _statement(registers: Iterable[Register], case: Case) -> Iterator[dict[str, Any]]:
    for register in registers:
        ends = [register.value_at(at, case.profile) for at in register.in_service(case.period) or ()]
        if ends and all(ends):
            opening, closing = (
                {"at": point.at.isoformat(), "value": plain(point.value), "origin": point.origin}
                for point in ends
                if point
            )
            about = {"meter": register.meter, "register": register.name, "unit": register.unit}
            yield {**about, "opening": opening, "closing": closing}
