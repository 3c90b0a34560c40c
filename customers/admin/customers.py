from django.contrib import admin

from customers.admin.searching import Searched
from customers.models import Customer
from tariffs.admin.base import AuditedAdmin


@admin.register(Customer)
class CustomerAdmin(Searched, AuditedAdmin):
    list_display = ["number", "name", "street", "city", "business"]
    list_display_links = ["number", "name"]
    list_filter = ["business"]
    search_help_text = "A number, name or address"
    fieldsets = [
        (None, {"fields": ["number", "name", "business", "vat_number", "objects_to_data_exchange"]}),
        ("Where invoices go", {"fields": ["street", "postcode", "city", "country", "email", "by_post", "language"]}),
        ("E-invoices", {"fields": ["registration_number", "peppol_id", "buyer_reference"]}),
    ]
    change_form_outer_before_template = "admin/billing/customer_billing.html"

    def has_delete_permission(self, *args: object, **kwargs: object) -> bool:
        """Deleting a customer would leave their details in the history. Anonymise them instead."""
        return False
