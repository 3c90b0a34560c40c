from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse

from customers.admin.searching import SearchedByContract
from customers.models import Notice
from tariffs.admin.base import ReadOnly
from tariffs.templatetags.heatledger import badge


@admin.register(Notice)
class NoticeAdmin(ReadOnly, SearchedByContract):
    list_display = ["contract", "year", "kw", "version", "written_at", "delivery"]
    list_filter = ["year", ("sent_at", admin.EmptyFieldListFilter)]
    list_select_related = ["contract__customer", "contract__connection", "version__tariff"]

    def delivery(self, notice: Notice) -> str:
        if notice.sent_at or not notice.email:
            return badge("sent" if notice.sent_at else "to_post")
        return badge("failed" if notice.error else "queued")

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        notice = self.viewed(request, object_id)
        return self.page(request, "customers/notice", str(notice), notice, delivery=self.delivery(notice))
