from datetime import date

from django.db import models

from customers.models.connections import Connection
from customers.models.contracts import Contract
from customers.models.one_offs import OneOffCharge
from tariffs.audit import Audited
from tariffs.models import TariffVersion
from tariffs.models.bases import Dated
from tariffs.models.fields import ExactDecimalField


class Recommendation(Audited):
    """The power that the supplier recommends for a calendar year."""

    class Method(models.TextChoices):
        SIGNATURE = "signature", "The line through power and temperature"
        PEAKS = "peaks", "The highest days"
        STAFF = "staff", "Entered by staff"

    connection = models.ForeignKey(Connection, models.CASCADE, related_name="recommendations")
    year = models.PositiveSmallIntegerField()
    kw = ExactDecimalField("kW")
    method = models.CharField(max_length=10, choices=Method)
    working = models.JSONField(default=dict)
    applied = models.BooleanField(default=False, help_text="It has become the connection's subscribed power.")

    class Meta:
        ordering = ["year"]
        constraints = [models.UniqueConstraint(fields=["connection", "year"], name="one_recommendation_a_year")]

    def __str__(self) -> str:
        return f"{self.kw} kW for {self.year}"

    @property
    def start_date(self) -> date:
        return date(self.year, 1, 1)


class PowerChoice(Audited, Dated):
    """A customer's own choice of subscribed power, for its binding period."""

    contract = models.ForeignKey(Contract, models.CASCADE, related_name="power_choices")
    asked_date = models.DateField("asked on")
    kw = ExactDecimalField("kW")

    class Meta(Dated.Meta):
        ordering = ["start_date"]

    def __str__(self) -> str:
        return f"{self.kw} kW from {self.start_date}"


class Overdraw(Audited):
    """A day on which the power exceeded an own choice, which therefore rose."""

    choice = models.ForeignKey(PowerChoice, models.PROTECT, related_name="overdraws")
    fee = models.OneToOneField(OneOffCharge, models.PROTECT, related_name="overdraw")
    overdraw_date = models.DateField("date")
    measured_kw = ExactDecimalField()
    from_kw = ExactDecimalField()
    to_kw = ExactDecimalField()

    class Meta:
        ordering = ["overdraw_date"]

    def __str__(self) -> str:
        return f"{self.measured_kw} kW on {self.overdraw_date}"


class Notice(models.Model):
    """The yearly letter about next year's recommended power and prices."""

    contract = models.ForeignKey(Contract, models.CASCADE, related_name="notices")
    year = models.PositiveSmallIntegerField()
    kw = ExactDecimalField("kW", null=True)
    version = models.ForeignKey(TariffVersion, models.PROTECT, null=True, related_name="+", verbose_name="prices")
    email = models.EmailField(blank=True, help_text="Empty: to be printed and posted.")
    subject = models.CharField(max_length=300)
    body = models.TextField()
    written_at = models.DateTimeField()
    sent_at = models.DateTimeField(null=True)
    error = models.TextField(blank=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.subject
