from decimal import Decimal

from django.db import models

from billing.models.invoices import Invoice
from billing.models.kinds import Spanning
from customers.models import Contract
from tariffs.audit import Audited


class AdvancePlan(Audited, Spanning):
    """What a contract pays each month of one settlement year. Of several for the same days, the newest applies."""

    class Source(models.TextChoices):
        LAST_YEAR = "last_year", "Last year's use"
        EXPECTED = "expected", "Expected use"
        STANDARD = "standard", "Standard use"
        STAFF = "staff", "An amount that staff or the customer set"

    contract = models.ForeignKey(Contract, models.CASCADE, related_name="advance_plans")
    source = models.CharField("rests on", max_length=10, choices=Source)
    amounts = models.JSONField(help_text="The net amount a month, by VAT class.")
    explanation = models.JSONField()
    versions = models.JSONField(default=list)
    settlement = models.ForeignKey(
        Invoice, models.PROTECT, null=True, related_name="renewed_plans", verbose_name="renewed by"
    )

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.net} a month, {self.period}"

    @property
    def net(self) -> Decimal:
        return sum(map(Decimal, self.amounts.values()), Decimal())
