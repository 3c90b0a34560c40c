from collections.abc import Iterator, Sequence
from decimal import Decimal

from customers.models import Contract
from customers.queries.metering import Metering
from tariffs.engine.errors import PricingError
from tariffs.engine.periods import Period
from tariffs.engine.profile import HEATING, Profile
from tariffs.engine.units import convert, parse_unit
from tariffs.engine.usage import REGISTERS, Usage

KWH = parse_unit("kWh")


def kwh_of(usage: Usage, period: Period, profile: Profile = HEATING) -> Decimal:
    return convert(usage.total("energy", period, profile), REGISTERS["energy"], KWH)


def measured_kwh(metering: Metering, contract: Contract, periods: Sequence[Period]) -> Iterator[tuple[Period, Decimal]]:
    """For those of the consecutive periods that are measured."""
    whole, cuts = Period(periods[0].start, periods[-1].end), [period.start for period in periods]
    usage = Usage.combined(register.usage(whole, cuts) for register in metering.registers(contract, "energy"))
    for period in periods:
        try:
            yield period, kwh_of(usage, period)
        except PricingError:
            continue
