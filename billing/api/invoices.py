"""Invoices with their documents, and finance's exports."""

from typing import Any

from django.db import transaction
from django.db.models import Q
from django.http import FileResponse
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from billing.api.base import A_FILE, Day, Number, Order, Record, Resource, Strict, attachment
from billing.api.runs import IssueSerializer, RunSerializer
from billing.api.tariffs import BillSerializer, Spanned
from billing.documents.store import document_of
from billing.exports.formats import FORMATS, PER_INVOICE, as_one_file, parts_of, select_invoices, within_page_limit
from billing.exports.json_file import invoice_as_json
from billing.models import Document, ExportBatch, Invoice
from billing.models.kinds import InvoiceKind
from billing.operations.corrections import credit_invoice, rebill_invoice
from billing.operations.exporting import make_export_batch
from billing.portal.access import own_invoices
from billing.tasks import work_off
from customers.models import Contract
from tariffs.models import Supplier


class InvoiceSerializer(Spanned, BillSerializer):
    """As in the JSON export. A draft has no number and no dates."""

    id = serializers.IntegerField()
    contract = serializers.IntegerField()
    number = serializers.CharField(allow_null=True)
    kind = serializers.ChoiceField(InvoiceKind.values)
    supplier = serializers.CharField()
    customer_number = serializers.CharField()
    customer_name = serializers.CharField()
    connection = serializers.CharField()
    issue_date = Day(allow_null=True)
    due_date = Day(allow_null=True)
    corrects = serializers.CharField(allow_null=True)
    readings = serializers.ListField(child=serializers.DictField())

    def to_representation(self, invoice: Invoice) -> dict[str, Any]:
        dates = {"issue_date": invoice.issue_date, "due_date": invoice.due_date}
        return {"id": invoice.pk, "contract": invoice.contract_id} | invoice_as_json(invoice) | dates


class RebillSerializer(Order, IssueSerializer):
    pass


class CreditSerializer(RebillSerializer):
    net = Number(default=None, allow_null=True, help_text="Otherwise all that is left.")


class Invoices(Resource):
    queryset = Invoice.objects.own().select_related("parties", "corrects").prefetch_related("lines", "vat_totals")
    serializer_class = InvoiceSerializer
    filterset_fields = {
        **{name: ["exact"] for name in ("kind", "supplier__code", "customer_number", "item__run", "exported__batch")},
        "number": ["exact", "isnull"],
        "issue_date": ["gte", "lte"],
        "connection_code": ["exact"],
    }
    customers_share = staticmethod(lambda user: Q(pk__in=own_invoices(user).values("pk")))

    def _document(self, format_: str) -> FileResponse:
        document = document_of(self.get_object(), format_)
        return attachment(document.name, document.opened())

    @extend_schema(responses=A_FILE)
    @action(detail=True)
    def pdf(self, request: Request, pk: str) -> FileResponse:
        return self._document(Document.Format.PDF)

    @extend_schema(responses=A_FILE)
    @action(detail=True)
    def ubl(self, request: Request, pk: str) -> FileResponse:
        return self._document(Document.Format.UBL)

    @extend_schema(request=CreditSerializer, responses={200: InvoiceSerializer, 201: InvoiceSerializer})
    @action(["post"], True, needs="billing.add_invoice")
    def credit(self, request: Request, pk: str) -> Response:
        """Issues a credit note. The same amount, date and reason again give the note that is there."""
        invoice, data = self.get_object(), self.given(CreditSerializer)
        net, day = data["net"], data["issue_date"]
        with transaction.atomic():
            Contract.objects.locked(invoice.contract_id)
            for note in invoice.corrected_by.filter(kind=InvoiceKind.CREDIT_NOTE, issue_date=day):
                if note.basis["reason"] == data["reason"] and (note.cancels if net is None else note.net == -net):
                    return self.answer(note)
            note = credit_invoice(invoice, net, issue_date=day, at=timezone.now(), by=self.by(data["reason"]))
        return self.answer(note, 201)

    @extend_schema(request=RebillSerializer, responses={202: RunSerializer})
    @action(["post"], True, needs="billing.add_invoice")
    def rebill(self, request: Request, pk: str) -> Response:
        """Starts a run that credits it, and bills its days again."""
        invoice, data = self.get_object(), self.given(RebillSerializer)
        run = rebill_invoice(invoice, issue_date=data["issue_date"], at=timezone.now(), by=self.by(data["reason"]))
        work_off(run).refresh_from_db()
        return Response(RunSerializer(run).data, 202)


class ExportBatchSerializer(Record):
    supplier = serializers.CharField(source="supplier.code")

    class Meta:
        model = ExportBatch
        exclude = ["file", "created_by"]


class NewBatchSerializer(Strict):
    supplier = serializers.SlugRelatedField("code", queryset=Supplier.objects.all())
    format = serializers.ChoiceField(list(FORMATS))
    until = Day(default=None, help_text="The last issue date.")


class PeriodSerializer(NewBatchSerializer):
    since = Day(default=None, help_text="The first issue date.")


class ExportBatches(Resource):
    queryset = ExportBatch.objects.select_related("supplier")
    serializer_class = ExportBatchSerializer
    filterset_fields = ["supplier__code"]

    @extend_schema(request=NewBatchSerializer)
    def create(self, request: Request) -> Response:
        """Takes every invoice that is in no batch yet."""
        supplier, format_, until = self.given(NewBatchSerializer).values()
        within_page_limit(select_invoices(supplier, None, until).filter(exported=None), format_)
        return self.answer(make_export_batch(supplier, format_, until, at=timezone.now(), by=self.by()), 201)

    @extend_schema(responses=A_FILE)
    @action(detail=True)
    def file(self, request: Request, pk: str) -> FileResponse:
        batch = self.get_object()
        return attachment(batch.name, batch.opened())

    @extend_schema(parameters=[PeriodSerializer], responses=A_FILE)
    @action(detail=False)
    def period(self, request: Request) -> FileResponse:
        """The invoices of some days in any format, without marking them as exported."""
        data = self.given(PeriodSerializer, request.query_params)
        invoices, format_ = select_invoices(data["supplier"], data["since"], data["until"]), data["format"]
        within_page_limit(invoices, format_)
        return attachment(*as_one_file(parts_of(invoices, format_, timezone.now()), zipped=format_ in PER_INVOICE))
