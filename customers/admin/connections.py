from django.contrib import admin
from unfold.admin import TabularInline

from customers.admin.contracts import ContractsInline
from customers.models import Connection, ConnectionFacts, Meter
from tariffs.admin.base import AuditedAdmin, ReadOnly


class FactsInline(TabularInline):
    model = ConnectionFacts
    extra = 0


class MetersInline(ReadOnly, TabularInline):
    model = Meter
    fields = ["number", "service", "unit", "installed_at", "removed_at"]
    show_change_link = True


@admin.register(Connection)
class ConnectionAdmin(AuditedAdmin):
    list_display = ["code", "street", "postcode", "city", "network"]
    list_filter = ["network"]
    search_fields = ["code", "street", "postcode", "city"]
    inlines = [FactsInline, MetersInline, ContractsInline]
