from typing import Any

from django.contrib import admin
from django.db.models import Count, Max, QuerySet
from django.http import HttpRequest
from django.urls import reverse

from tariffs.admin.base import AuditedAdmin
from tariffs.admin.links import text_link
from tariffs.models import Series, SeriesValue


@admin.register(Series)
class SeriesAdmin(AuditedAdmin):
    list_display = ["name", "description", "unit", "interval", "values", "latest"]
    search_fields = ["name", "description"]
    change_form_outer_after_template = "admin/tariffs/series_values.html"

    def get_queryset(self, request: HttpRequest) -> QuerySet[Series]:
        return Series.objects.annotate(count=Count("entries"), latest_date=Max("entries__start_date")).order_by("name")

    def get_readonly_fields(self, request: HttpRequest, obj: Series | None = None) -> list[str]:
        """Tariffs name a series, and its values mean nothing in another unit or interval."""
        return ["name", "unit", "interval"] if obj and obj.entries.exists() else []

    def histories(self, record: Series) -> list[QuerySet[Any]]:
        return [record.history.all(), SeriesValue.history.filter(series_id=record.pk)]

    @admin.display(ordering="count")
    def values(self, series: Any) -> str:
        url = reverse("admin:tariffs_seriesvalue_changelist", query={"series__id__exact": series.pk})
        return text_link(url, f"{series.count:,}")

    @admin.display(ordering="latest_date")
    def latest(self, series: Any) -> Any:
        return series.latest_date


@admin.register(SeriesValue)
class SeriesValueAdmin(AuditedAdmin):
    list_display = ["series", "start_date", "hour", "value", "supplier", "network"]
    list_filter = ["series", "supplier", "network"]
    list_select_related = ["series", "supplier", "network"]
