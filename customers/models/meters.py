from datetime import datetime

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from customers.models.connections import Connection, Service
from tariffs.audit import Audited
from tariffs.models.fields import NOT_NEGATIVE, ExactDecimalField
from tariffs.models.parts import ENERGY_UNIT_CHOICES


class Meter(Audited):
    number = models.CharField(max_length=40, unique=True)
    connection = models.ForeignKey(Connection, models.PROTECT, related_name="meters")
    service = models.CharField(max_length=10, choices=Service, default=Service.HEAT)
    unit = models.CharField(max_length=3, choices=ENERGY_UNIT_CHOICES)
    digits = models.PositiveSmallIntegerField(
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(15)],
        help_text="Of the energy register, before the decimal mark.",
    )
    installed_at = models.DateTimeField(null=True, blank=True, help_text="Empty: before any contract.")
    removed_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["number"]

    def __str__(self) -> str:
        return self.number

    def clean(self) -> None:
        if self.installed_at and self.removed_at and self.removed_at <= self.installed_at:
            raise ValidationError({"removed_at": "A meter is removed after it is installed."})

    def latest_readings(self) -> "models.QuerySet[Reading]":
        return self.readings.order_by("-read_at")[:24]


class Reading(Audited):
    """What a meter's cumulative registers showed at one moment."""

    class Origin(models.TextChoices):
        REMOTE = "remote"
        STAFF = "staff"
        CUSTOMER = "customer"
        ESTIMATE = "estimate"

    class State(models.TextChoices):
        ACCEPTED = "accepted"
        REJECTED = "rejected"

    meter = models.ForeignKey(Meter, models.PROTECT, related_name="readings", db_index=False)
    read_at = models.DateTimeField()
    energy = ExactDecimalField(validators=NOT_NEGATIVE)
    unit = models.CharField(max_length=3, choices=ENERGY_UNIT_CHOICES)
    volume_m3 = ExactDecimalField("volume (m³)", null=True, blank=True, validators=NOT_NEGATIVE)
    water_loss_m3 = ExactDecimalField("water loss (m³)", null=True, blank=True, validators=NOT_NEGATIVE)
    supply_m3c = ExactDecimalField(
        "volume × supply temperature (m³·°C)", null=True, blank=True, validators=NOT_NEGATIVE
    )
    return_m3c = ExactDecimalField(
        "volume × return temperature (m³·°C)", null=True, blank=True, validators=NOT_NEGATIVE
    )
    origin = models.CharField(max_length=10, choices=Origin, default=Origin.STAFF)
    state = models.CharField(
        max_length=10, choices=State, default=State.ACCEPTED, help_text="Billing ignores a rejected reading."
    )

    class Meta:
        constraints = [models.UniqueConstraint(fields=["meter", "read_at"], name="one_reading_at_a_time")]

    def __str__(self) -> str:
        return f"{self.meter}: {self.energy} {self.unit}"

    @property
    def local_time(self) -> datetime:
        return self.read_at.astimezone(self.meter.connection.network.supplier.zone)
