from typing import Any

from django.contrib import admin
from django.db.models import QuerySet

from tariffs.admin.base import AuditedAdmin
from tariffs.models import Tariff, TariffVersion
from tariffs.queries.history import version_histories


@admin.register(Tariff)
class TariffAdmin(AuditedAdmin):
    list_display = ["code", "name", "supplier", "language"]
    list_filter = ["supplier"]
    search_fields = ["code", "name"]
    fields = ["code", "name", "supplier", "language"]
    change_form_outer_before_template = "admin/tariffs/tariff_versions.html"

    def histories(self, record: Tariff) -> list[QuerySet[Any]]:
        versions = TariffVersion.history.filter(tariff_id=record.pk).values_list("id", flat=True)
        return [record.history.all(), *version_histories(set(versions))]
