"""What every resource shares: the roles, a customer's own share, the history, and exact numbers."""

from collections.abc import Collection, Iterable
from dataclasses import asdict
from decimal import Decimal
from typing import IO, Any, ClassVar

from django.contrib import admin
from django.db.models import QuerySet
from django.http import FileResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import mixins, permissions, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.request import Request
from rest_framework.response import Response

from customers.accounts.door import lacks_required_second_factor
from tariffs.audit import Actor
from tariffs.engine.numbers import parse_number, plain
from tariffs.models.fields import ExactDecimalField, MoneyField
from tariffs.models.validators import validate_day

A_FILE = {(200, "application/octet-stream"): OpenApiTypes.BINARY}


@extend_schema_field({"type": "string", "format": "decimal", "pattern": r"^-?\d+(\.\d+)?$"})
class Number(serializers.Field[Decimal, Any, str, Any]):
    """Written as a string with every digit."""

    def __init__(
        self, max_digits: Any = None, decimal_places: Any = None, min_value: Any = None, **kwargs: Any
    ) -> None:
        super().__init__(**kwargs)
        self._least = min_value

    def to_internal_value(self, data: Any) -> Decimal:
        try:
            number = parse_number(plain(data) if isinstance(data, Decimal) else str(data))
        except ValueError as error:
            raise serializers.ValidationError(str(error)) from None
        if self._least is not None and number < self._least:
            raise serializers.ValidationError(f"It is at least {self._least}.")
        return number

    def to_representation(self, value: Decimal) -> str:
        return plain(Decimal(value))


class Day(serializers.DateField):
    default_validators = [validate_day]


def _refuse_unknown(names: Iterable[str], known: Collection[str]) -> None:
    if unknown := [name for name in names if name not in known]:
        hint = f"There is no such field. There are: {', '.join(known) or 'none'}."
        raise serializers.ValidationError({name: [hint] for name in unknown[:10]})


class Strict(serializers.Serializer[Any]):
    """A misspelt field is refused. Passed over, it would turn a trial into invoices, or credit all instead of part."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, dict):
            _refuse_unknown(data, self.fields)
        return super().to_internal_value(data)


class Record(Strict, serializers.ModelSerializer[Any]):
    serializer_field_mapping = {
        **serializers.ModelSerializer.serializer_field_mapping,
        ExactDecimalField: Number,
        MoneyField: Number,
    }


class Order(Strict):
    """What an action takes."""

    reason = serializers.CharField(max_length=500, help_text="It goes into the history.")


class EventSerializer(serializers.Serializer[Any]):
    at = serializers.DateTimeField()
    user = serializers.CharField(allow_null=True)
    reason = serializers.CharField()
    changes = serializers.ListField(child=serializers.DictField())


class Roles(permissions.BasePermission):
    """Staff need the permission that the admin asks for. A customer's login may read what is its own."""

    def has_permission(self, request: Request, view: Any) -> bool:
        user, reads = request.user, request.method in permissions.SAFE_METHODS
        if not user.is_authenticated or (request.auth is None and lacks_required_second_factor(user)):
            return False
        if not user.is_staff:
            return bool(reads and view.customers_share and view.action != "history")
        opts = view.queryset.model._meta
        verb = "view" if reads else "add" if view.action == "create" else "change"
        needed = (not reads and view.needs) or f"{opts.app_label}.{verb}_{opts.model_name}"
        return user.has_perms(needed.split())


class AnyAccept(DefaultContentNegotiation):
    """A program that asks for a PDF still gets its errors as JSON."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


class Resource(mixins.ListModelMixin, mixins.RetrieveModelMixin, viewsets.GenericViewSet[Any]):
    permission_classes = [Roles]
    content_negotiation_class = AnyAccept
    lookup_value_regex = "[0-9]{1,18}"
    needs = ""
    """The permissions for an action that writes, where they are not the model's own."""
    customers_share: ClassVar[Any] = None
    """Gives the condition for the records of a customer's login. Without one, it gets none."""

    def get_queryset(self) -> QuerySet[Any]:
        records, user, share = super().get_queryset(), self.request.user, type(self).customers_share
        if user.is_staff:
            return records
        return records.filter(share(user)) if share and user.is_authenticated else records.none()

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        """A misspelt filter is refused, since without it the request would be for everything."""
        if not self.detail:
            backend: Any = self.filter_backends[0]
            filters = backend().get_filterset_class(self, queryset).base_filters
            _refuse_unknown(self.request.query_params, [*filters, "cursor", "page_size"])
        return super().filter_queryset(queryset)

    def by(self, reason: str = "") -> Actor:
        token = getattr(self.request.auth, "name", "")
        return Actor(self.request.user, reason or f"Through the API{f' ({token})' if token else ''}")

    def given(self, kind: type[serializers.BaseSerializer[Any]], data: Any = None) -> Any:
        serializer = kind(data=self.request.data if data is None else data)
        serializer.is_valid(raise_exception=True)
        return serializer.validated_data

    def answer(self, record: Any, status: int = 200) -> Response:
        return Response(self.get_serializer(self.get_queryset().get(pk=record.pk)).data, status)


class WithHistory(Resource):
    @extend_schema(responses=EventSerializer(many=True))
    @action(detail=True, pagination_class=None, filter_backends=[])
    def history(self, request: Request, pk: str) -> Response:
        """Who changed what, when and why, as the admin shows it."""
        record = self.get_object()
        screens: Any = admin.site.get_model_admin(type(record))
        events = [
            {"at": one.at, "user": one.user, "reason": one.reason, "changes": [asdict(row) for row in one.rows]}
            for one in screens.events(request.user, record)
        ]
        return Response(EventSerializer(events, many=True).data)


class Editable(mixins.CreateModelMixin, mixins.UpdateModelMixin, WithHistory):
    http_method_names = ["get", "head", "options", "post", "patch"]

    def store(self, record: Any) -> None:
        self.by().save(record)

    def perform_create(self, serializer: Any) -> None:
        serializer.instance = serializer.Meta.model()
        self.perform_update(serializer)

    def perform_update(self, serializer: Any) -> None:
        for name, value in serializer.validated_data.items():
            setattr(serializer.instance, name, value)
        serializer.instance.full_clean()
        self.store(serializer.instance)


def attachment(name: str, content: IO[bytes]) -> FileResponse:
    return FileResponse(content, as_attachment=True, filename=name)
