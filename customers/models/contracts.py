from collections.abc import Iterable
from datetime import date

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.dates import MONTHS

from customers.models.connections import Connection, Service
from customers.models.customers import Customer
from tariffs.audit import Audited
from tariffs.engine.inputs import CONNECTION_INPUTS
from tariffs.engine.periods import Period
from tariffs.models import Parameter, Series, Supplier, Tariff
from tariffs.models.bases import Dated
from tariffs.models.fields import NOT_NEGATIVE, ExactDecimalField
from tariffs.models.parts import ENERGY_UNIT_CHOICES
from tariffs.models.validators import validate_day, validate_name, validate_unit


class ContractQuerySet(models.QuerySet["Contract"]):
    def during(self, period: Period) -> "ContractQuerySet":
        return self.filter(start_date__lt=period.end).exclude(end_date__lt=period.start)

    def on_connections(self, keys: Iterable[int]) -> "ContractQuerySet":
        """Ask for these in a query of their own: for a join with some hundred, PostgreSQL reads all contracts."""
        return self.filter(connection__among=list(keys))

    def lock(self, ids: Iterable[int]) -> list["Contract"]:
        """The others on their connections are locked too, since one tenant's bill opens where another's closes.

        Always in the order of their keys, so that two transactions cannot wait for each other.
        """
        wanted = set(ids)
        connections = self.filter(pk__among=wanted).order_by().values_list("connection", flat=True)
        locked = self.select_for_update(no_key=True).on_connections(connections).order_by("pk")
        return [contract for contract in locked if contract.pk in wanted]

    def locked(self, pk: int) -> "Contract":
        """As it is now, and safe from runs and other changes until the transaction ends. Refused once anonymised."""
        (contract,) = self.lock([pk])
        contract.customer.refuse_if_anonymised()
        return contract


class Contract(Audited, Dated):
    class Payment(models.TextChoices):
        ADVANCES = "advances", "Monthly advances and a yearly settlement"
        ACTUAL = "actual", "Monthly, on actual use"

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="contracts")
    connection = models.ForeignKey(Connection, models.PROTECT, related_name="contracts")
    service = models.CharField(max_length=10, choices=Service, default=Service.HEAT)
    billing_start_date = models.DateField(
        "billed here from",
        null=True,
        blank=True,
        validators=[validate_day],
        help_text="Only after a change of systems: the first day whose use the old one has not settled.",
    )
    payment = models.CharField(max_length=10, choices=Payment, default=Payment.ADVANCES)
    settlement_month = models.PositiveSmallIntegerField("settlement year starts in", choices=MONTHS, default=1)
    expected_annual_use = ExactDecimalField(
        null=True, blank=True, validators=NOT_NEGATIVE, help_text="For advances, until there is a year of readings."
    )
    expected_use_unit = models.CharField("its unit", max_length=3, choices=ENERGY_UNIT_CHOICES, default="kWh")

    objects = ContractQuerySet.as_manager()

    class Meta(Dated.Meta):
        ordering = ["pk"]
        constraints = [
            *Dated.Meta.constraints,
            models.UniqueConstraint(fields=["connection", "service", "start_date"], name="one_contract_from_a_day"),
        ]

    def __str__(self) -> str:
        return f"{self.connection} · {self.customer}"

    def clean(self) -> None:
        if self.customer_id:
            self.customer.clean()
        if self.connection_id and self.has_period:
            others = Contract.objects.filter(connection=self.connection_id, service=self.service).exclude(pk=self.pk)
            if other := others.during(self.period).first():
                raise ValidationError(f"{self.connection} has a contract with {other.customer} ({other.period}).")

    @property
    def supplier(self) -> Supplier:
        return self.connection.network.supplier

    @property
    def supply_point(self) -> tuple[int, str]:
        """What successive tenants have in common: the connection's key, and the service."""
        return self.connection_id, self.service

    @property
    def billable(self) -> Period | None:
        return self.period & Period.inclusive(self.billing_start_date, None)

    def tariff_on(self, day: date) -> Tariff | None:
        assigned = [row.tariff for row in self.assignments.all() if row.start_date <= max(day, self.start_date)]
        return assigned[-1] if assigned else None

    def settlement_year(self, day: date) -> Period:
        return Period.year_of(day, self.settlement_month)


class AssignmentQuerySet(models.QuerySet["TariffAssignment"]):
    def reading(self, series: models.QuerySet[Series]) -> "AssignmentQuerySet":
        """Those whose tariff reads one of the series, in any version."""
        parameters = Parameter.objects.filter(series__in=series.values("name"))
        return self.filter(tariff__in=parameters.values("version__tariff"))


class TariffAssignment(Audited):
    """The contract is on this tariff from one day until the next such row."""

    contract = models.ForeignKey(Contract, models.CASCADE, related_name="assignments")
    tariff = models.ForeignKey(Tariff, models.PROTECT, related_name="assignments")
    start_date = models.DateField("from", validators=[validate_day])

    objects = AssignmentQuerySet.as_manager()

    class Meta:
        ordering = ["start_date"]
        verbose_name = "tariff"
        constraints = [models.UniqueConstraint(fields=["contract", "start_date"], name="one_tariff_from_a_day")]

    def __str__(self) -> str:
        return f"{self.tariff} from {self.start_date}"


class ContractFact(Audited, Dated):
    """The value of one of the tariff's inputs. A later row for the same input ends an earlier one."""

    contract = models.ForeignKey(Contract, models.CASCADE, related_name="facts")
    name = models.CharField("input", max_length=60, validators=[validate_name])
    value = models.CharField(max_length=60)

    class Meta(Dated.Meta):
        ordering = ["name", "start_date"]
        verbose_name = "fact"
        constraints = [
            *Dated.Meta.constraints,
            models.UniqueConstraint(fields=["contract", "name", "start_date"], name="one_fact_from_a_day"),
        ]

    def __str__(self) -> str:
        return f"{self.name} = {self.value}"

    def clean(self) -> None:
        if self.name in CONNECTION_INPUTS:
            raise ValidationError({"name": f"{self.name} is entered on the connection."})


class AgreedPrice(Audited, Dated):
    """One price for every unit of a charge, in place of the tariff's price, bands and zones."""

    contract = models.ForeignKey(Contract, models.CASCADE, related_name="agreed_prices")
    charge = models.CharField(max_length=60, validators=[validate_name])
    price = ExactDecimalField()
    unit = models.CharField(max_length=60, validators=[validate_unit], help_text="Such as EUR/GJ or ct/kWh.")
    indexed = models.BooleanField(default=True, help_text="It follows the charge's index, where the tariff names one.")
    factor = ExactDecimalField(
        null=True, blank=True, help_text="The index at which it was agreed. Empty: the tariff's on its first day."
    )

    class Meta(Dated.Meta):
        ordering = ["charge", "start_date"]
        constraints = [
            *Dated.Meta.constraints,
            models.UniqueConstraint(fields=["contract", "charge", "start_date"], name="one_agreed_price_from_a_day"),
        ]

    def __str__(self) -> str:
        return f"{self.charge} at {self.price} {self.unit}"

    def clean(self) -> None:
        if self.factor is not None and self.factor <= 0:
            raise ValidationError({"factor": "The factor must be above zero."})
