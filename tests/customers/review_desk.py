"""What staff see and do in the admin when a meter misbehaves."""

from django.urls import reverse

from customers.models import Meter, Reading
from tariffs.templatetags.heatledger import admin_url


def doubts(meter="A"):
    waiting = Reading.objects.filter(meter__number=meter, state="doubtful").order_by("read_at")
    return {str(reading.local_time.date()): reading.doubt for reading in waiting}


def reading_of(day):
    (only,) = (one for one in Reading.objects.filter(meter__number="A") if str(one.local_time.date()) == day)
    return only


def decide(client, day, decision, **fields):
    reading = reading_of(day)
    page = reverse("admin:customers_metertoreview_change", args=[reading.meter_id])
    return client.post(f"{page}?reading={reading.pk}", {"decision": decision, **fields}, follow=True).text


def exchange(client, day, last, first, unit="kWh"):
    fields = {"day": day, "number": "NEW", "unit": unit, "last_energy": last, "first_energy": first}
    return client.post(admin_url(Meter.objects.get(number="A"), "exchange"), fields, follow=True).text
