"""Series and their values."""

from functools import partial
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from billing.api.base import Editable, Resource
from billing.api.importing import MOST_AT_ONCE, Moment, OutcomeSerializer, imported
from billing.api.serializers import Number, Record, Strict
from customers.imports.series import import_series
from tariffs.models import Network, Series, SeriesValue, Supplier


class SeriesSerializer(Record):
    class Meta:
        model = Series
        fields = ["id", "name", "description", "unit", "interval"]

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        """Tariffs name a series, and its values mean nothing in another unit or interval."""
        if self.instance and self.instance.entries.exists():
            fixed: list[str] = [name for name in ("name", "unit", "interval") if name in attrs]
            if changed := [name for name in fixed if attrs[name] != getattr(self.instance, name)]:
                raise serializers.ValidationError(dict.fromkeys(changed, "It is fixed once the series has values."))
        return attrs


class SeriesList(Editable):
    queryset = Series.objects.all()
    serializer_class = SeriesSerializer
    filterset_fields = ["name"]


class SeriesValueSerializer(Record):
    series = serializers.CharField(source="series.name")
    supplier = serializers.CharField(source="supplier.code", allow_null=True)
    network = serializers.CharField(source="network.code", allow_null=True)

    class Meta:
        model = SeriesValue
        fields = ["id", "series", "start_date", "hour", "value", "supplier", "network"]


class ValueSerializer(Strict):
    at = Moment()
    value = Number()


class NewValuesSerializer(Strict):
    series = serializers.SlugRelatedField("name", queryset=Series.objects.all())
    supplier = serializers.SlugRelatedField("code", queryset=Supplier.objects.all(), default=None, allow_null=True)
    network = serializers.SlugRelatedField("code", queryset=Network.objects.all(), default=None, allow_null=True)
    values = ValueSerializer(many=True, allow_empty=False, max_length=MOST_AT_ONCE)  # type: ignore[call-arg]


class SeriesValues(Resource):
    queryset = SeriesValue.objects.select_related("series", "supplier", "network")
    serializer_class = SeriesValueSerializer
    filterset_fields = {"series__name": ["exact"], "start_date": ["gte", "lte"]}
    needs = "tariffs.add_seriesvalue tariffs.change_seriesvalue"

    @extend_schema(request=NewValuesSerializer, responses={200: OutcomeSerializer})
    def create(self, request: Request) -> Response:
        """All or none. Sending them again changes nothing."""
        data = self.given(NewValuesSerializer)
        importer = partial(import_series, data["series"].name, supplier=data["supplier"], network=data["network"])
        return imported(importer, data["values"], self.by())
