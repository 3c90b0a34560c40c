from collections import defaultdict
from collections.abc import Mapping
from datetime import UTC, date, datetime, time
from decimal import Decimal
from statistics import median_high

from django.db.models import Q

from tariffs.engine.numbers import trimmed
from tariffs.engine.periods import DAY, Period
from tariffs.models import Network, SeriesValue

SERIES = "outdoor_temperature"
_AROUND = 15
"""Days on either side. A fixed number, so that a day's mean does not depend on the period that is asked for."""


def daily_temperatures(network: Network, period: Period) -> dict[date, Decimal]:
    """The mean of each local day. One that lacks over a quarter of the values usual around it is left out."""
    entries = SeriesValue.objects.filter(
        Q(supplier=None, network=None) | Q(supplier=network.supplier_id) | Q(network=network),
        series__name=SERIES,
        start_date__range=(period.start - (_AROUND + 1) * DAY, period.end + _AROUND * DAY),
    ).values_list("network", "supplier", "start_date", "hour", "value")
    zone = network.supplier.zone
    whole_days: defaultdict[int, dict[date, Decimal]] = defaultdict(dict)
    hours: defaultdict[int, defaultdict[date, list[Decimal]]] = defaultdict(lambda: defaultdict(list))
    for network_id, supplier_id, day, hour, value in entries.order_by():
        rank = 2 if network_id else 1 if supplier_id else 0
        if hour is None:
            whole_days[rank][day] = value
        else:
            hours[rank][datetime.combine(day, time(hour), UTC).astimezone(zone).date()].append(value)
    means: dict[date, Decimal] = {}
    for rank in range(3):
        full = {day: values for day, values in hours[rank].items() if 4 * len(values) >= 3 * _usual(hours[rank], day)}
        means |= {day: trimmed(sum(values, Decimal()) / len(values), 6) for day, values in full.items()}
        means |= whole_days[rank]
    return {day: mean for day, mean in means.items() if day in period}


def _usual(hours: Mapping[date, list[Decimal]], day: date) -> int:
    around = (day + offset * DAY for offset in range(-_AROUND, _AROUND + 1))
    return median_high(len(hours[other]) for other in around if other in hours)
