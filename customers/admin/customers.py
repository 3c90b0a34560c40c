from django.contrib import admin

from customers.admin.contracts import ContractsInline
from customers.models import Customer
from tariffs.admin.base import AuditedAdmin


@admin.register(Customer)
class CustomerAdmin(AuditedAdmin):
    list_display = ["number", "name", "street", "city", "business"]
    list_display_links = ["number", "name"]
    list_filter = ["business"]
    search_fields = ["number", "name", "email", "street", "postcode", "city"]
    fieldsets = [
        (None, {"fields": ["number", "name", "business", "vat_number"]}),
        ("Where invoices go", {"fields": ["street", "postcode", "city", "country", "email", "language"]}),
    ]
    inlines = [ContractsInline]
