from datetime import datetime, time
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from unfold.widgets import UnfoldAdminSingleDateWidget, UnfoldAdminSingleTimeWidget

from customers.models import Meter, Reading
from tariffs.admin.base import AuditedAdmin
from tariffs.engine.usage import REGISTER_FIELDS
from tariffs.models.validators import validate_day
from tariffs.templatetags.heatledger import clock


@admin.register(Meter)
class MeterAdmin(AuditedAdmin):
    list_display = ["number", "connection", "unit", "installed_at", "removed_at"]
    list_filter = ["unit", "connection__network"]
    search_fields = ["number", "connection__code"]
    autocomplete_fields = ["connection"]
    change_form_outer_after_template = "admin/customers/meter_readings.html"


class ReadingForm(forms.ModelForm[Reading]):
    day = forms.DateField(label="Read on", widget=UnfoldAdminSingleDateWidget, validators=[validate_day])
    time = forms.TimeField(
        label="At",
        required=False,
        widget=UnfoldAdminSingleTimeWidget,
        help_text="On the supplier's clock. Empty: the start of that day, which is the end of the day before.",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            local = self.instance.local_time
            self.initial.update(day=local.date(), time=local.time().replace(microsecond=0))

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        meter = data.get("meter") or (self.instance.meter if self.instance.pk else None)
        if meter and "day" in data and {"day", "time"} & set(self.changed_data):
            zone = meter.connection.network.supplier.zone
            self.instance.read_at = datetime.combine(data["day"], data.get("time") or time.min, zone)
            if meter.readings.filter(read_at=self.instance.read_at).exclude(pk=self.instance.pk).exists():
                self.add_error("day", "The meter has a reading for that moment. Correct that one.")
        return data


@admin.register(Reading)
class ReadingAdmin(AuditedAdmin):
    form = ReadingForm
    list_display = ["meter", "moment", "energy", "unit", "volume_m3", "water_loss_m3", "origin", "state"]
    list_display_links = ["meter", "moment"]
    list_filter = ["state", "origin"]
    search_fields = ["=meter__number", "=meter__connection__code"]
    search_help_text = "A meter's number or a connection's code"
    autocomplete_fields = ["meter"]
    ordering = ["-meter_id", "-read_at"]
    show_full_result_count = False

    def get_queryset(self, request: HttpRequest) -> QuerySet[Reading]:
        return Reading.objects.select_related("meter__connection__network__supplier").order_by(*self.ordering)

    def get_fields(self, request: HttpRequest, obj: Reading | None = None) -> list[str]:
        editable = obj is None or self.has_change_permission(request, obj)
        moment = ["day", "time"] if editable else ["moment"]
        return ["meter", *moment, "unit", *REGISTER_FIELDS.values(), "origin", "state"]

    def get_readonly_fields(self, request: HttpRequest, obj: Reading | None = None) -> list[str]:
        return ["meter", "moment"] if obj else []

    def save_model(self, request: HttpRequest, obj: Reading, form: Any, change: bool) -> None:
        if change and {"unit", *REGISTER_FIELDS.values()} & set(form.changed_data):
            obj.origin = obj.origin if "origin" in form.changed_data else Reading.Origin.STAFF
        super().save_model(request, obj, form, change)

    @admin.display(description="read at", ordering="read_at")
    def moment(self, reading: Reading) -> str:
        return clock(reading.local_time)
