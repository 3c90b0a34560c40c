"""Lists that open as quickly with a million rows as with a thousand."""

from collections.abc import Sequence
from typing import Any

from django.contrib.admin.options import IncorrectLookupParameters
from django.contrib.admin.views.main import ORDER_VAR
from django.core.paginator import InvalidPage, Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.functional import cached_property
from unfold.admin import ModelAdmin
from unfold.views import ChangeList

from tariffs.queries.counting import MOST_COUNTED, Counted, counted

COUNT_VAR = "count"
_LAST_PAGE = 10**9


class BoundedPaginator(Paginator[Any]):
    """Counts only so far, and farther as one pages on."""

    template_name = "admin/parts/paging.html"
    object_list: QuerySet[Any]
    most: int | None = MOST_COUNTED

    @cached_property
    def counted(self) -> Counted:
        keys = self.object_list.values("pk")
        return counted(keys, self.most) if self.most else Counted(keys.count())

    @cached_property
    def count(self) -> int:
        return self.counted.number + self.counted.more

    def page(self, number: int | str) -> Page[Any]:
        """The keys come first, so that only the page's own rows are joined to what they show."""
        number, keys = self.validate_number(number), self.object_list.values_list("pk", flat=True)
        # Asked for the first of a few matches, PostgreSQL may read the whole table in order, hoping to meet them soon.
        ordered = list(keys) if self.count <= MOST_COUNTED else keys
        shown = list(ordered[(number - 1) * self.per_page : number * self.per_page])
        return Page(self.object_list.filter(pk__in=shown), number, self)


class BoundedChangeList(ChangeList):
    def get_filters_params(self, params: Any = None) -> dict[str, Any]:
        return {name: value for name, value in super().get_filters_params(params).items() if name != COUNT_VAR}

    def get_results(self, request: HttpRequest) -> None:
        paginator = BoundedPaginator(self.queryset, self.list_per_page)
        reached = min(max(self.page_num, 1), _LAST_PAGE) * self.list_per_page
        paginator.most = None if COUNT_VAR in self.params else MOST_COUNTED * (1 + reached // MOST_COUNTED)
        if paginator.count > MOST_COUNTED:
            self._sort_by_index_only(request)
            paginator.object_list = self.queryset
        self.paginator, self.result_count = paginator, paginator.count
        self.multi_page, self.can_show_all = paginator.num_pages > 1, paginator.count <= self.list_max_show_all
        self.full_result_count, self.show_full_result_count, self.show_admin_actions = paginator.count, False, True
        self.note = getattr(request, "list_note", "")
        self.count_url = self.get_query_string({COUNT_VAR: "all"})
        try:
            whole = self.show_all and self.can_show_all
            self.result_list = self.queryset if whole else paginator.page(self.page_num).object_list
        except InvalidPage:
            raise IncorrectLookupParameters from None

    def _sort_by_index_only(self, request: HttpRequest) -> None:
        if (offered := self.model_admin.sortable_when_long(request)) is None:
            return
        self.sortable_by, self.sorting_is_limited = offered, True
        columns = {str(index) for index, name in enumerate(self.list_display) if name in offered}
        if any(part.lstrip("-") not in columns for part in self.params.get(ORDER_VAR, "").split(".") if part):
            del self.params[ORDER_VAR], self.filter_params[ORDER_VAR]
            self.queryset: QuerySet[Any] = self.queryset.order_by(*self.get_ordering(request, self.root_queryset))


class BoundedLists(ModelAdmin):
    list_per_page = 50
    paginator = BoundedPaginator

    def get_changelist(self, request: HttpRequest, **kwargs: Any) -> type[BoundedChangeList]:
        return BoundedChangeList

    def sortable_when_long(self, request: HttpRequest) -> Sequence[str] | None:
        """The columns that are quick to sort however many rows there are, if not all are."""
        return None
