"""What the admin screens of all three apps share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from hashlib import sha256
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Model, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.template.response import TemplateResponse
from django.urls import URLPattern, path, reverse
from simple_history.admin import SimpleHistoryAdmin
from unfold.admin import TabularInline

from tariffs.admin.links import without_closed_links
from tariffs.admin.lists import BoundedLists
from tariffs.audit import Actor
from tariffs.engine.errors import InvalidVersionError
from tariffs.errors import RefusedError
from tariffs.models.fields import ExactDecimalField
from tariffs.queries.history import Event, timeline
from tariffs.templatetags.heatledger import admin_url


def staff(request: HttpRequest, reason: str = "") -> Actor:
    return Actor(request.user, reason)


def screen(route: str, permission: str = "view") -> Callable[[Any], Any]:
    """Makes a method a page of its admin. With `<int:pk>` in the route, it is called with that record."""

    def mark(method: Any) -> Any:
        method.screen = route, permission
        return method

    return mark


@dataclass(frozen=True)
class Effect:
    """What an operation did, to be shown by `template`. Once it is committed, `finish` says where to go."""

    template: str
    context: dict[str, Any]
    finish: Callable[[], Model | str]


class ProductAdmin(BoundedLists):
    list_filter_sheet = True
    warn_unsaved_form = True
    actions = None
    linked_by: Sequence[str] = ()
    """The look-ups, beyond its filters, by which other pages link to a part of its list."""

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest | None = None) -> bool:
        return lookup in self.linked_by or bool(super().lookup_allowed(lookup, value, request))

    def get_urls(self) -> list[URLPattern]:
        screens = {name: method for cls in type(self).__mro__[::-1] for name, method in vars(cls).items()}
        own = [self._route(name, *method.screen) for name, method in screens.items() if hasattr(method, "screen")]
        return [*own, *super().get_urls()]

    def _route(self, name: str, route: str, permission: str) -> URLPattern:
        def view(request: HttpRequest, pk: int | None = None, **others: Any) -> Any:
            self.require(request, permission)
            try:
                return getattr(self, name)(request, *([] if pk is None else [self.record(request, pk)]), **others)
            except InvalidVersionError as error:
                messages.error(request, f"A version has faults to be mended first: {error}")
                return redirect("admin:tariffs_tariffversion_changelist")

        url_name = f"{self.opts.app_label}_{self.opts.model_name}_{name.removesuffix('_view')}"
        guarded: Callable[..., HttpResponse] = self.admin_site.admin_view(view)
        return path(route, guarded, name=url_name)

    def may(self, request: HttpRequest, permission: str) -> bool:
        if permission == "view":
            return bool(self.has_view_or_change_permission(request))
        own = f"{self.opts.app_label}.{permission}_{self.opts.model_name}"
        return request.user.has_perm(permission if "." in permission else own)

    def require(self, request: HttpRequest, permission: str) -> None:
        if not self.may(request, permission):
            raise PermissionDenied

    def record(self, request: HttpRequest, pk: object) -> Any:
        if (found := self.get_object(request, str(pk))) is None:
            raise Http404
        return found

    def viewed(self, request: HttpRequest, pk: object) -> Any:
        """The record of a page that only shows."""
        self.require(request, "view")
        if request.method == "POST":
            raise PermissionDenied
        return self.record(request, pk)

    def get_sortable_by(self, request: HttpRequest) -> list[str]:
        as_text = {field.name for field in self.opts.fields if isinstance(field, ExactDecimalField)}
        return [name for name in self.get_list_display(request) if name not in as_text]

    def page(self, request: HttpRequest, template: str, title: str, record: Any = None, **context: Any) -> HttpResponse:
        request.current_app = self.admin_site.name
        shared = {**self.admin_site.each_context(request), "opts": self.opts, "title": title, "original": record}
        response = TemplateResponse(request, f"admin/{template}.html", shared | context)
        return without_closed_links(self.admin_site, request, response)

    def render_change_form(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return without_closed_links(self.admin_site, request, super().render_change_form(request, *args, **kwargs))

    def guided(
        self,
        request: HttpRequest,
        record: Model | None,
        form: forms.BaseForm,
        perform: Callable[[dict[str, Any]], Model | str],
        *,
        title: str,
        button: str,
        done: str = "",
        template: str = "guided",
        **context: Any,
    ) -> HttpResponse:
        """A page that explains an operation and asks for what it needs, then leads to the record or URL it returns."""
        if form.is_valid():
            try:
                result = perform(form.cleaned_data)
            except RefusedError as error:
                for reason in error.reasons:
                    form.add_error(None, reason)
            else:
                if done:
                    messages.success(request, done)
                return redirect(result if isinstance(result, str) else admin_url(result))
        back = (
            admin_url(record) if record else reverse(f"admin:{self.opts.app_label}_{self.opts.model_name}_changelist")
        )
        return self.page(request, template, title, record, form=form, button=button, back=back, **context)

    def previewed(
        self,
        request: HttpRequest,
        record: Model | None,
        form: forms.BaseForm,
        perform: Callable[[dict[str, Any]], Effect],
        **words: Any,
    ) -> HttpResponse:
        """Performs the operation, shows its effect and rolls it back. Only the very effect that was shown is kept."""
        shown: dict[str, Any] = {}

        def attempt(data: dict[str, Any]) -> Model | str:
            with transaction.atomic():
                effect = perform(data)
                shown["effect"] = render_to_string(f"admin/{effect.template}.html", effect.context)
                shown["token"] = sha256(f"{sorted(data.items())}{shown['effect']}".encode()).hexdigest()
                if request.POST.get("confirm") != shown["token"]:
                    shown["changed"] = "confirm" in request.POST
                    raise RefusedError
            return effect.finish()

        return self.guided(request, record, form, attempt, template="previewed", preview=shown, **words)


class ReadOnly:
    """For records that only operations write."""

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


class AddedByOperation(ReadOnly, ProductAdmin):
    """Django's button for adding leads to `adding_view`."""

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.may(request, "add")

    def add_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if not self.has_add_permission(request):
            raise PermissionDenied
        return self.adding_view(request)

    def adding_view(self, request: HttpRequest) -> HttpResponse:
        raise NotImplementedError


class SharedChoicesInline(TabularInline):
    """Reads what its rows may choose from once, and not for each row."""

    def formfield_for_foreignkey(self, *args: Any, **kwargs: Any) -> Any:
        field = super().formfield_for_foreignkey(*args, **kwargs)
        if field and field.queryset.model is not self.parent_model:
            field.choices = list(iter(field.choices))  # `list` alone would count them first
        return field


class AuditedAdmin(ProductAdmin, SimpleHistoryAdmin):
    history_template = "history"

    def histories(self, record: Any) -> list[QuerySet[Any]]:
        """The record's own history and that of the rows on its page."""
        children = [inline.model for inline in self.inlines if not issubclass(inline, ReadOnly)]
        relations = [one for one in self.opts.related_objects if one.related_model in children]
        return [
            record.history.all(),
            *(one.related_model.history.filter(**{one.field.attname: record.pk}) for one in relations),
        ]

    def events(self, user: Any, record: Any) -> list[Event]:
        """Without those of rows that the record's page hides from this user."""
        rows = {inline.model: inline.model._meta for inline in self.inlines}
        hidden = {
            model for model, opts in rows.items() if not user.has_perm(f"{opts.app_label}.view_{opts.model_name}")
        }
        return timeline(one for one in self.histories(record) if one.model.instance_type not in hidden)

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        record = self.viewed(request, object_id)
        events = self.events(request.user, record)
        return self.page(request, self.history_template, f"History of {record}", record, events=events)

    def history_form_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        """The library's own page would save a post from anyone who may merely view."""
        return redirect(admin_url(self.viewed(request, object_id), "history"))
