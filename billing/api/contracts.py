"""Contracts, and the actions that change them."""

from datetime import date
from typing import Any

from django.db.models import Q
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from billing.api.base import WithHistory, sees
from billing.api.idempotency import KEY, once
from billing.api.serializers import Day, Number, Order, Record
from billing.operations.one_offs import add_one_off
from billing.operations.plans import set_advance
from customers.models import (
    AgreedPrice,
    Contract,
    ContractFact,
    OneOffCharge,
    TariffAssignment,
)
from customers.operations.moves import move_in, move_out
from customers.operations.terms import agree_price, change_terms, entitle
from tariffs.engine.periods import Period
from tariffs.errors import refuse_backwards
from tariffs.models import Tariff


class AssignmentSerializer(Record):
    tariff = serializers.CharField(source="tariff.code")

    class Meta:
        model = TariffAssignment
        fields = ["tariff", "start_date"]


class FactSerializer(Record):
    class Meta:
        model = ContractFact
        fields = ["name", "value", "start_date", "end_date"]


class AgreedPriceSerializer(Record):
    class Meta:
        model = AgreedPrice
        exclude = ["id", "contract"]


_CONTRACT = [
    *("customer", "connection", "service", "start_date", "end_date", "billing_start_date", "payment"),
    *("settlement_month", "expected_annual_use", "expected_use_unit"),
]


class ContractSerializer(Record):
    tariffs = AssignmentSerializer(source="assignments", many=True)
    facts = FactSerializer(many=True)
    agreed_prices = AgreedPriceSerializer(many=True)

    class Meta:
        model = Contract
        fields = ["id", *_CONTRACT, "tariffs", "facts", "agreed_prices"]

    def to_representation(self, contract: Contract) -> dict[str, Any]:
        """As in the admin, staff see each of these parts only with its own permission."""
        user, shown = self.context["request"].user, super().to_representation(contract)
        parts = {"tariffs": "tariffassignment", "facts": "contractfact", "agreed_prices": "agreedprice"}
        hidden = [name for name, model in parts.items() if user.is_staff and not sees(user, model)]
        return shown | {name: [] for name in hidden}


class TariffAndFacts(Order):
    tariff = serializers.SlugRelatedField("code", queryset=Tariff.objects.all())
    facts = serializers.DictField(
        child=serializers.CharField(max_length=60, allow_blank=True), default=dict, help_text="The tariff's inputs."
    )


class MoveInSerializer(TariffAndFacts, Record):
    class Meta:
        model = Contract
        fields = [*_CONTRACT, "tariff", "facts", "reason"]
        validators: list[Any] = []


class TermsSerializer(TariffAndFacts):
    start_date = Day()


class MoveOutSerializer(Order):
    last_day = Day()


class AgreementSerializer(Order, AgreedPriceSerializer):
    pass


class EntitlementSerializer(Order):
    name = serializers.CharField(max_length=60)
    start_date = Day()
    end_date = Day(default=None, allow_null=True)


class AdvanceSerializer(Order):
    net = Number(help_text="A month, without VAT.")
    month = Day(help_text="Any day of the first month.")


class OneOffSerializer(Order, Record):
    issue_date = Day(
        default=None, allow_null=True, help_text="For an invoice of its own. Otherwise it waits for the next."
    )

    class Meta:
        model = OneOffCharge
        fields = ["charge", "charge_date", "quantity", "price", "description", "issue_date", "reason"]


def _takes(kind: Any, status: int = 200) -> Any:
    return extend_schema(request=kind, responses={status: ContractSerializer})


class Contracts(WithHistory):
    queryset = Contract.objects.prefetch_related("assignments__tariff", "facts", "agreed_prices")
    serializer_class = ContractSerializer
    filterset_fields = {name: ["exact"] for name in ("customer__number", "connection__code", "payment")}
    filterset_fields |= {"start_date": ["gte", "lte"], "end_date": ["gte", "lte", "isnull"]}
    customers_share = staticmethod(lambda user: Q(customer__accesses__user=user))

    @_takes(MoveInSerializer, 201)
    def create(self, request: Request) -> Response:
        """Moves a customer in."""
        data = self.given(MoveInSerializer)
        tariff, facts, by = data.pop("tariff"), data.pop("facts"), self.by(data.pop("reason"))
        return self.answer(move_in(Contract(**data), tariff, facts, by=by), 201)

    @_takes(MoveOutSerializer)
    @action(["post"], True, "move-out")
    def move_out(self, request: Request, pk: str) -> Response:
        """Ends it. Send the handover reading, and start a settlement run for the contract."""
        contract, data = self.get_object(), self.given(MoveOutSerializer)
        return self.answer(move_out(contract, data["last_day"], by=self.by(data["reason"])))

    @_takes(TermsSerializer)
    @action(["post"], True)
    def terms(self, request: Request, pk: str) -> Response:
        """Another tariff or other facts, from a day."""
        contract, data = self.get_object(), self.given(TermsSerializer)
        change_terms(contract, data["start_date"], data["tariff"], data["facts"], by=self.by(data["reason"]))
        return self.answer(contract)

    @_takes(AgreementSerializer)
    @action(["post"], True, "agreed-prices", needs="customers.add_agreedprice")
    def agree(self, request: Request, pk: str) -> Response:
        contract, data = self.get_object(), self.given(AgreementSerializer)
        by = self.by(data.pop("reason"))
        _period(data["start_date"], data.get("end_date"))
        agree_price(AgreedPrice(contract=contract, **data), by=by)
        return self.answer(contract)

    @_takes(EntitlementSerializer)
    @action(["post"], True, needs="customers.add_contractfact")
    def entitlements(self, request: Request, pk: str) -> Response:
        contract, data = self.get_object(), self.given(EntitlementSerializer)
        entitle(contract, data["name"], _period(data["start_date"], data["end_date"]), by=self.by(data["reason"]))
        return self.answer(contract)

    @_takes(AdvanceSerializer)
    @action(["post"], True, needs="billing.add_advanceplan")
    def advance(self, request: Request, pk: str) -> Response:
        """Sets the advance for the rest of the settlement year."""
        contract, data = self.get_object(), self.given(AdvanceSerializer)
        set_advance(contract, data["net"], data["month"], by=self.by(data["reason"]))
        return self.answer(contract)

    @extend_schema(request=OneOffSerializer, parameters=[KEY])
    @action(["post"], True, "one-offs", needs="customers.add_oneoffcharge billing.add_invoice")
    def one_offs(self, request: Request, pk: str) -> Response:
        """Adds a charge. Without a key, a repeated request adds another."""
        contract: Contract = self.get_object()
        data = self.given(OneOffSerializer)
        by, issue_date = self.by(data.pop("reason")), data.pop("issue_date")

        def charge() -> Contract:
            add_one_off(OneOffCharge(contract=contract, **data), issue_date=issue_date, at=timezone.now(), by=by)
            return contract

        return self.answer(once(request, Contract, charge))


def _period(first: date, last: date | None) -> Period:
    refuse_backwards(first, last)
    return Period.inclusive(first, last)
