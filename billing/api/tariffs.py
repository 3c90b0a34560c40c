"""Tariffs and their versions."""

from io import BytesIO
from typing import Any

from django.http import FileResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request

from billing.api.base import A_FILE, WithHistory, attachment
from billing.api.serializers import Record
from tariffs.files.writing import tariff_as_yaml
from tariffs.models import Tariff, TariffVersion
from tariffs.queries.versions import spec_of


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
