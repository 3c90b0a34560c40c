from django.contrib import admin
from django.http import HttpRequest

from billing.models import NumberSeries, Schedule
from tariffs.admin.base import AuditedAdmin


@admin.register(NumberSeries)
class NumberSeriesAdmin(AuditedAdmin):
    list_display = ["prefix", "supplier", "kinds", "issued", "next_number"]

    def has_change_permission(self, request: HttpRequest, obj: NumberSeries | None = None) -> bool:
        return not (obj and obj.issued) and self.may(request, "change")

    def kinds(self, series: NumberSeries) -> str:
        return series.get_kind_display() or "All"

    def next_number(self, series: NumberSeries) -> str:
        return series.number(series.next_counter)


@admin.register(Schedule)
class ScheduleAdmin(AuditedAdmin):
    list_display = ["supplier", "advance_day", "periodic_day", "settlement_day", "draft"]
