from typing import TYPE_CHECKING

from django.core.exceptions import ValidationError
from django.db import models

from tariffs.audit import Audited
from tariffs.engine.inputs import CONNECTION_INPUTS
from tariffs.engine.values import as_text
from tariffs.models import Network
from tariffs.models.fields import NOT_NEGATIVE, ExactDecimalField
from tariffs.models.validators import validate_day

if TYPE_CHECKING:
    from customers.models.meters import Meter


class Service(models.TextChoices):
    HEAT = "heat"
    HOT_WATER = "hot_water", "Separately billed tap water"


class Connection(Audited):
    """The physical supply point, which outlasts its customers and meters."""

    code = models.CharField(max_length=40, unique=True)
    network = models.ForeignKey(Network, models.PROTECT, related_name="connections")
    street = models.CharField(max_length=200, blank=True)
    postcode = models.CharField(max_length=20, blank=True)
    city = models.CharField(max_length=100, blank=True)

    class Meta:
        ordering = ["code"]

    def __str__(self) -> str:
        return self.code

    def present_meters(self, service: str) -> list["Meter"]:
        return list(self.meters.filter(service=service, removed_at=None))

    def clean(self) -> None:
        if self.pk and self.network_id:
            foreign = self.contracts.exclude(connection__network__supplier=self.network.supplier_id)
            if foreign.exists():
                raise ValidationError({"network": "A connection with contracts stays with its supplier."})


class ConnectionFacts(Audited):
    """What the connection is like from one day until the next such row."""

    connection = models.ForeignKey(Connection, models.CASCADE, related_name="facts")
    start_date = models.DateField("from", validators=[validate_day])
    capacity_kwth = ExactDecimalField("capacity (kWth)", null=True, blank=True, validators=NOT_NEGATIVE)
    flow_m3h = ExactDecimalField("flow (m³/h)", null=True, blank=True, validators=NOT_NEGATIVE)
    subscribed_kw = ExactDecimalField("subscribed power (kW)", null=True, blank=True, validators=NOT_NEGATIVE)
    block_heating = models.BooleanField(default=False)
    bivalent = models.BooleanField(default=False)

    class Meta:
        ordering = ["start_date"]
        verbose_name = verbose_name_plural = "capacity and kind"
        constraints = [models.UniqueConstraint(fields=["connection", "start_date"], name="one_set_of_facts_a_day")]

    def __str__(self) -> str:
        return f"from {self.start_date}"

    def as_inputs(self) -> dict[str, str]:
        """Empty for what is not filled in."""
        values = {name: getattr(self, name) for name in CONNECTION_INPUTS}
        return {name: "" if value is None else as_text(value) for name, value in values.items()}
