"""Meters, readings and series. What is sent goes through the same importers as a file."""

import csv
import re
from collections.abc import Callable, Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from billing.api.base import Editable, Number, Order, Record, Resource, Strict, WithHistory
from billing.portal.access import own_contracts
from customers.imports.outcome import Outcome
from customers.imports.readings import import_readings
from customers.imports.series import import_series
from customers.imports.tables import ReadOptions
from customers.models import Meter, Reading
from customers.operations.readings import accept_readings, reject_readings, save_meter
from customers.queries.tenancy import own_meters, own_readings
from tariffs.audit import Actor
from tariffs.engine.numbers import plain
from tariffs.errors import RefusedError
from tariffs.models import Network, Series, SeriesValue, Supplier
from tariffs.models.parts import ENERGY_UNIT_CHOICES
from tariffs.models.validators import validate_day

MOST_AT_ONCE = 10_000


class Moment(serializers.CharField):
    def __init__(self) -> None:
        super().__init__(max_length=40, help_text="An ISO date or time. Without a zone it is on the supplier's clock.")

    def to_internal_value(self, data: Any) -> str:
        text = super().to_internal_value(data)
        try:
            return (date if len(text) == 10 else datetime).fromisoformat(text).isoformat()
        except ValueError:
            raise serializers.ValidationError("Write it as 2022-01-31 or 2022-01-31T06:00:00Z.") from None


class OutcomeSerializer(serializers.Serializer[Any]):
    new = serializers.IntegerField()
    changed = serializers.IntegerField()
    unchanged = serializers.IntegerField()
    notes = serializers.ListField(child=serializers.CharField())


def _imported(importer: Callable[..., Outcome], rows: Sequence[dict[str, Any]], by: Actor) -> Response:
    with TemporaryDirectory() as folder:
        path = Path(folder, "request.csv")
        with path.open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list({name: 1 for row in rows for name in row}), quoting=csv.QUOTE_ALL)
            writer.writeheader()
            writer.writerows(
                {name: plain(v) if isinstance(v, Decimal) else v for name, v in row.items()} for row in rows
            )
        try:
            outcome = importer(path, ReadOptions(decimal=".", encoding="utf-8"), by=by, report=lambda done, total: None)
        except RefusedError as error:
            # The file's second row is the list's first item, which has the index 0.
            as_item = partial(re.sub, r"(?:request\.csv, )?\b[Rr]ow (\d+)", lambda found: f"Item {int(found[1]) - 2}")
            raise RefusedError(*map(as_item, error.reasons)) from None
    return Response(OutcomeSerializer(outcome).data)


class MeterSerializer(Record):
    class Meta:
        model = Meter
        fields = ["id", "number", "connection", "service", "unit", "digits", "installed_at", "removed_at"]
        extra_kwargs = {name: {"validators": [validate_day]} for name in ("installed_at", "removed_at")}


class Meters(Editable):
    queryset = Meter.objects.all()
    serializer_class = MeterSerializer
    filterset_fields = ["number", "connection__code"]
    customers_share = staticmethod(lambda user: own_meters(own_contracts(user)))

    def store(self, record: Meter) -> None:
        save_meter(record, at=timezone.now(), by=self.by())


class ReadingSerializer(Record):
    meter = serializers.CharField(source="meter.number")

    class Meta:
        model = Reading
        exclude = ["reviewed", "rollover"]


class NewReadingSerializer(Strict):
    meter = serializers.CharField(max_length=40, help_text="Its number.")
    read_at = Moment()
    energy = Number(min_value=0)
    unit = serializers.ChoiceField(ENERGY_UNIT_CHOICES, required=False, help_text="Otherwise the meter's.")
    volume_m3 = Number(min_value=0, required=False)
    water_loss_m3 = Number(min_value=0, required=False)
    supply_m3c = Number(min_value=0, required=False)
    return_m3c = Number(min_value=0, required=False)


class Readings(WithHistory):
    queryset = Reading.objects.select_related("meter")
    serializer_class = ReadingSerializer
    filterset_fields = {"meter__number": ["exact"], "state": ["exact"], "read_at": ["gte", "lt"]}
    customers_share = staticmethod(lambda user: own_readings(own_contracts(user)))
    needs = "customers.add_reading customers.change_reading"  # as for a file, which can also correct

    @extend_schema(request=NewReadingSerializer, responses={200: OutcomeSerializer})
    def create(self, request: Request) -> Response:
        """Sending it again changes nothing. Another value for the same moment is a correction."""
        return _imported(import_readings, [self.given(NewReadingSerializer)], self.by())

    @extend_schema(request=NewReadingSerializer(many=True), responses=OutcomeSerializer)
    @action(["post"], False, pagination_class=None, filter_backends=[])
    def bulk(self, request: Request) -> Response:
        """Up to 10,000, all or none."""
        rows = self.given(partial(NewReadingSerializer, many=True, allow_empty=False, max_length=MOST_AT_ONCE))  # type: ignore[arg-type, call-arg]
        return _imported(import_readings, rows, self.by())

    def _decide(self, decide: Callable[..., None]) -> Response:
        reading = self.get_object()
        decide([reading], at=timezone.now(), by=self.by(self.given(Order)["reason"]))
        return self.answer(reading)

    @extend_schema(request=Order)
    @action(["post"], True, needs="customers.change_reading")
    def accept(self, request: Request, pk: str) -> Response:
        return self._decide(accept_readings)

    @extend_schema(request=Order)
    @action(["post"], True, needs="customers.change_reading")
    def reject(self, request: Request, pk: str) -> Response:
        return self._decide(reject_readings)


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
        return _imported(importer, data["values"], self.by())
