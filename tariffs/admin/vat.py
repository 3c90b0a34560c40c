from django.contrib import admin

from tariffs.admin.base import AuditedAdmin
from tariffs.models import VatRate


@admin.register(VatRate)
class VatRateAdmin(AuditedAdmin):
    list_display = ["country", "vat_class", "customers", "start_date", "percent", "source"]
    list_filter = [("country", admin.AllValuesFieldListFilter), "vat_class"]
