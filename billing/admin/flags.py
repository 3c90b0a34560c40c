"""What the check-up finds about contracts."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from billing.models import Flag
from billing.tasks import check_up_if_needed
from customers.admin.searching import SearchedByContract
from tariffs.admin.base import ProductAdmin, ReadOnly
from tariffs.admin.links import linked


class CheckedUp(ProductAdmin):
    """A list of the check-up's findings, which is brought up to date as it opens."""

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        self.require(request, "view")
        check_up_if_needed()
        return super().changelist_view(request, extra_context)


@admin.register(Flag)
class FlagAdmin(ReadOnly, SearchedByContract, CheckedUp):
    list_display = ["whose", "kind", "why"]
    list_display_links = None
    list_filter = ["kind"]
    list_before_template = "admin/billing/flag_list_tools.html"
    list_select_related = ["contract__customer", "contract__connection"]

    @admin.display(description="contract")
    def whose(self, flag: Flag) -> str:
        return linked(flag.contract)

    def why(self, flag: Flag) -> str:
        return flag.text
