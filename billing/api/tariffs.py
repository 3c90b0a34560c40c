"""Tariffs, their versions, and quotes."""

from io import BytesIO
from typing import Any

from django.http import FileResponse
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, permissions, serializers, views
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from billing.api.base import A_FILE, Day, Number, Record, WithHistory, attachment
from tariffs.files.writing import tariff_as_yaml
from tariffs.models import Tariff, TariffVersion
from tariffs.presenting import bill_as_json
from tariffs.queries.versions import spec_of
from tariffs.quotes import parse_request, quote

MOST_PUBLIC_DAYS = 2 * 366


class TariffSerializer(Record):
    supplier = serializers.CharField(source="supplier.code")
    currency = serializers.CharField(source="supplier.currency")

    class Meta:
        model = Tariff
        fields = ["id", "code", "name", "language", "supplier", "currency"]


class Tariffs(WithHistory):
    queryset = Tariff.objects.select_related("supplier")
    serializer_class = TariffSerializer
    filterset_fields = ["code", "supplier__code"]

    @extend_schema(responses=A_FILE)
    @action(detail=True)
    def file(self, request: Request, pk: str) -> FileResponse:
        """With all its versions, as YAML."""
        tariff = self.get_object()
        return attachment(f"{tariff.code}.yaml", BytesIO(tariff_as_yaml(tariff).encode()))


class VersionSerializer(Record):
    tariff = serializers.CharField(source="tariff.code")
    state = serializers.CharField(source="standing", help_text="draft, submitted, published or superseded.")

    class Meta:
        model = TariffVersion
        fields = ["id", "tariff", "name", "start_date", "end_date", "state", "supersedes", "source", "published_at"]


class WholeVersionSerializer(VersionSerializer):
    content = serializers.SerializerMethodField(help_text="Its inputs, parameters, tables, charges and checks.")

    class Meta(VersionSerializer.Meta):
        fields = [*VersionSerializer.Meta.fields, "content"]

    def get_content(self, version: TariffVersion) -> dict[str, Any]:
        return spec_of(version).model_dump(mode="json", exclude_defaults=True)


class Versions(WithHistory):
    queryset = TariffVersion.objects.with_standing().select_related("tariff")
    filterset_fields = ["tariff__code", "state"]

    def get_serializer_class(self) -> type[Record]:
        return VersionSerializer if self.action == "list" else WholeVersionSerializer


class Spanned(serializers.Serializer[Any]):
    def get_fields(self) -> dict[str, Any]:
        return {"from": Day(), "to": Day(help_text="Up to and including."), **super().get_fields()}


class UsageSerializer(Spanned):
    energy = Number()
    unit = serializers.CharField()
    volume_m3 = Number(required=False)
    water_loss_m3 = Number(required=False)


class QuoteSerializer(Spanned):
    """The same request as the command `quote` takes, which has further options."""

    tariff = serializers.CharField()
    business = serializers.BooleanField(required=False)
    inputs = serializers.DictField(child=serializers.CharField(), required=False)
    usage = UsageSerializer(many=True)
    series = serializers.DictField(required=False)
    vat_percent = Number(required=False)
    language = serializers.CharField(required=False)


class LineSerializer(Spanned):
    charge = serializers.CharField()
    label = serializers.CharField()  # type: ignore[assignment]
    quantity = Number()
    unit = serializers.CharField(allow_blank=True)
    price = Number()
    net = Number()
    vat_percent = Number()
    explanation = serializers.CharField()
    versions = serializers.ListField(child=serializers.CharField())


class VatTotalSerializer(serializers.Serializer[Any]):
    percent = Number()
    net = Number()
    vat = Number()


class BillSerializer(serializers.Serializer[Any]):
    currency = serializers.CharField()
    net = Number()
    vat = Number()
    gross = Number()
    vat_totals = VatTotalSerializer(many=True)
    lines = LineSerializer(many=True)


class Quotes(views.APIView):
    permission_classes = [permissions.AllowAny]

    @extend_schema(request=QuoteSerializer, responses=BillSerializer)
    def post(self, request: Request) -> Response:
        """Prices a request and stores nothing. It needs no login, but for over two years or for a `version`."""
        asked = parse_request(request.data)
        if (asked.version or asked.period.days > MOST_PUBLIC_DAYS) and not (
            request.user.is_staff and request.user.has_perm("tariffs.view_tariffversion")
        ):
            raise exceptions.PermissionDenied("Only staff who see tariffs may name a version, or quote over two years.")
        return Response(bill_as_json(quote(asked), asked.language))
