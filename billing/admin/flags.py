"""Lists of contracts that need a clerk."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html

from billing.models import Flag, RunItem
from billing.queries.progress import open_holds
from billing.tasks import check_up_if_needed
from tariffs.admin.base import ProductAdmin, ReadOnly
from tariffs.templatetags.heatledger import admin_url, badge, figure

_BY_CONTRACT = ["contract__connection__code", "contract__customer__number", "contract__customer__name"]


def linked(record: Any) -> str:
    return format_html('<a class="text-link" href="{}">{}</a>', admin_url(record), record)


class CheckedUp(ProductAdmin):
    """A list of the check-up's findings, which is brought up to date as it opens."""

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        self.require(request, "view")
        check_up_if_needed()
        return super().changelist_view(request, extra_context)


@admin.register(Flag)
class FlagAdmin(ReadOnly, CheckedUp):
    list_display = ["whose", "kind", "why"]
    list_display_links = None
    list_filter = ["kind"]
    list_select_related = ["contract__customer", "contract__connection"]
    search_fields = _BY_CONTRACT

    @admin.display(description="contract")
    def whose(self, flag: Flag) -> str:
        return linked(flag.contract)

    def why(self, flag: Flag) -> str:
        return flag.text


class OpenHoldFilter(admin.SimpleListFilter):
    title = "open"
    parameter_name = "open"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("holds", "Held, and not billed since")]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queryset.filter(pk__in=open_holds().values("pk")) if self.value() else queryset


@admin.register(RunItem)
class RunItemAdmin(ReadOnly, ProductAdmin):
    list_display = ["whose", "in_run", "standing", "amount", "remarks"]
    list_display_links = None
    list_filter = [OpenHoldFilter, "state"]
    list_select_related = ["run", "contract__customer", "contract__connection__network__supplier"]
    search_fields = [*_BY_CONTRACT, "reason"]
    fields = ["run", "contract", "state", "reason", "warning", "release", "approved_by"]
    ordering = ["-pk"]

    @admin.display(description="contract")
    def whose(self, item: RunItem) -> str:
        return linked(item.contract)

    @admin.display(description="run", ordering="run")
    def in_run(self, item: RunItem) -> str:
        return linked(item.run)

    @admin.display(description="state", ordering="state")
    def standing(self, item: RunItem) -> str:
        return badge(item.state)

    @admin.display(ordering="gross")
    def amount(self, item: RunItem) -> str:
        return figure(item.gross, item.contract.supplier.currency)

    def remarks(self, item: RunItem) -> str:
        return f"{item.reason} {item.warning} {item.release}"

    def get_list_display(self, request: HttpRequest) -> list[str]:
        return [*self.list_display, *(["decide"] if self.may(request, "billing.add_run") else [])]

    @admin.display(description="")
    def decide(self, item: RunItem) -> str:
        if not item.unusual:
            return ""
        url = reverse("admin:billing_run_release", args=[item.run_id, item.pk])
        return format_html('<a class="text-link" href="{}">Release</a>', url)
