from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBadRequest
from django.shortcuts import get_object_or_404, render
from django.urls import path, reverse
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from django.views.decorators.http import require_safe

from tariffs.engine.values import parse_date
from tariffs.errors import RefusedError
from tariffs.models import Tariff, TariffVersion
from tariffs.price_sheets.content import price_sheet
from tariffs.price_sheets.rendering import as_html, as_pdf
from tariffs.queries.versions import version_on


def pdf_response(version: TariffVersion) -> HttpResponse:
    disposition = content_disposition_header(False, f"{slugify(str(version))}.pdf") or ""
    return HttpResponse(as_pdf(price_sheet(version)), "application/pdf", headers={"Content-Disposition": disposition})


@require_safe
def index(request: HttpRequest) -> HttpResponse:
    versions = TariffVersion.objects.in_force().select_related("tariff__supplier")
    ordered = versions.order_by("tariff__supplier__name", "tariff__code", "-start_date")
    return render(request, "documents/price_sheets.html", {"versions": ordered})


@require_safe
def sheet(request: HttpRequest, code: str, pdf: bool = False) -> HttpResponse:
    tariff = get_object_or_404(Tariff, code=code)
    try:
        version = version_on(tariff, parse_date(request.GET["on"]) if "on" in request.GET else None)
    except ValueError as error:
        return HttpResponseBadRequest(str(error), content_type="text/plain; charset=utf-8")
    except RefusedError:
        raise Http404 from None
    if pdf:
        return pdf_response(version)
    return HttpResponse(
        as_html(price_sheet(version), reverse("price_sheet_pdf", args=[code], query={"on": version.start_date}))
    )


urlpatterns = [
    path("", index, name="price_sheets"),
    path("<slug:code>/", sheet, name="price_sheet"),
    path("<slug:code>.pdf", sheet, {"pdf": True}, name="price_sheet_pdf"),
]
