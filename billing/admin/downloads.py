from collections.abc import Callable

from django.contrib import messages
from django.http import FileResponse, HttpRequest, HttpResponseBase
from django.shortcuts import redirect

from billing.models.documents import StoredFile
from tariffs.admin.base import ProductAdmin, screen
from tariffs.admin.links import text_link
from tariffs.errors import RefusedError
from tariffs.templatetags.heatledger import admin_url


def hand_out(request: HttpRequest, stored: Callable[[], StoredFile], back: str) -> HttpResponseBase:
    try:
        file = stored()
        return FileResponse(file.opened(), as_attachment=True, filename=file.name)
    except RefusedError as error:
        messages.error(request, str(error))
        return redirect(back)


class StoredFileAdmin(ProductAdmin):
    @screen("<int:pk>/download/")
    def download_view(self, request: HttpRequest, stored: StoredFile) -> HttpResponseBase:
        return hand_out(request, lambda: stored, admin_url(stored))

    def download(self, stored: StoredFile) -> str:
        return text_link(admin_url(stored, "download"), stored.name)
