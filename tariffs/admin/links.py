import re

from django.contrib.admin import AdminSite
from django.db.models import Model
from django.http import HttpRequest
from django.template.response import TemplateResponse
from django.urls import reverse
from django.utils.html import format_html

from tariffs.templatetags.heatledger import admin_url

_LINK = re.compile(rb'<a (?:class="text-link" )?href="([^"]*/)\d+/change/"(?: class="text-link")?>([^<]*)</a>')


def text_link(url: str, text: object) -> str:
    return format_html('<a class="text-link" href="{}">{}</a>', url, text)


def linked(record: Model) -> str:
    return text_link(admin_url(record), record)


def without_closed_links(site: AdminSite, request: HttpRequest, response: TemplateResponse) -> TemplateResponse:
    """A record's name is a link only for those who may open it. Django links read-only fields for everyone."""

    def unlink(rendered: TemplateResponse) -> None:
        closed = {
            reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist").encode()
            for model, screens in site._registry.items()
            if not screens.has_view_or_change_permission(request)
        }
        rendered.content = _LINK.sub(lambda link: link[2] if link[1] in closed else link[0], rendered.content)

    response.add_post_render_callback(unlink)
    return response
