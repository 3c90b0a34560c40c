from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from unfold.admin import TabularInline

from customers.admin.contracts import ContractsInline
from customers.admin.power import PowerScreens
from customers.admin.searching import Searched
from customers.models import Connection, ConnectionFacts, Meter, Overdraw, PowerChoice, Recommendation
from tariffs.admin.base import AuditedAdmin, ReadOnly


class FactsInline(TabularInline):
    model = ConnectionFacts
    extra = 0


class MetersInline(ReadOnly, TabularInline):
    model = Meter
    fields = ["number", "service", "unit", "installed_at", "removed_at"]
    show_change_link = True


@admin.register(Connection)
class ConnectionAdmin(Searched, PowerScreens, AuditedAdmin):
    list_display = ["code", "street", "postcode", "city", "network"]
    list_filter = ["network"]
    search_help_text = "A code or address"
    change_form_outer_before_template = "admin/customers/connection_power.html"
    inlines = [FactsInline, MetersInline, ContractsInline]

    def histories(self, record: Connection) -> list[QuerySet[Any]]:
        choices = PowerChoice.history.filter(contract_id__in=record.contracts.values("pk"))
        overdraws = Overdraw.history.filter(choice_id__in=choices.values("id"))
        return [*super().histories(record), Recommendation.history.filter(connection_id=record.pk), choices, overdraws]
