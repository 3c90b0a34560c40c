"""A Haninge connection that is read each midnight."""

from datetime import date, timedelta
from decimal import Decimal

from django.utils import timezone

from tariffs.audit import Actor
from tariffs.models import Supplier
from tariffs.operations.drafts import copy_version
from tariffs.operations.publishing import publish_all
from tests.tariffs.published import version


def days(first, last):
    start = date.fromisoformat(first)
    return [start + timedelta(days=passed) for passed in range((date.fromisoformat(last) - start).days + 1)]


def draw(business, powers):
    """`powers` has the mean kW of each day. The meter counts MWh, and 20 m³ for each."""
    shown = {min(powers): Decimal()}
    for day, kw in powers.items():
        shown[day + timedelta(days=1)] = shown[day] + Decimal(kw) * 24 / 1000
    business.readings("A", shown, volume_m3={day: mwh * 20 for day, mwh in shown.items()})


def winter(business, power):
    """October 2021 to April 2022, where `power` gives the kW of a day and its temperature."""
    degrees = {day: day.toordinal() % 17 - 6 for day in days("2021-10-01", "2022-04-30")}
    business.series("outdoor_temperature", degrees)
    draw(business, {day: power(day, degree) for day, degree in degrees.items()})


def publish_prices_for_2023():
    Supplier.objects.update(needs_second_person=False)
    by, dates = Actor(None, "Same prices"), {"start_date": date(2023, 1, 1), "end_date": None}
    publish_all([copy_version(version("se-haninge 2022"), name="2023", **dates, by=by)], at=timezone.now(), by=by)
