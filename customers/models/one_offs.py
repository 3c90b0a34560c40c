from decimal import Decimal

from django.db import models

from customers.models.contracts import Contract
from tariffs.audit import Audited
from tariffs.models.fields import ExactDecimalField
from tariffs.models.validators import validate_day, validate_name


class OneOffCharge(Audited):
    """One of the tariff's one-off charges, due on the contract's next invoice at the price of its own day."""

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="one_offs")
    charge = models.CharField(max_length=60, validators=[validate_name])
    charge_date = models.DateField("date", validators=[validate_day])
    quantity = ExactDecimalField()
    price = ExactDecimalField(null=True, blank=True, help_text="Net, per unit. Empty: the tariff's, or the agreed one.")
    description = models.CharField(max_length=300, blank=True)
    explanation = models.JSONField(default=list, editable=False)
    invoiced = models.BooleanField(default=False, editable=False)

    class Meta:
        ordering = ["charge_date", "pk"]
        verbose_name = "one-off charge"

    def __str__(self) -> str:
        return f"{self.charge} on {self.charge_date}"

    @property
    def is_on_record(self) -> bool:
        """It is closed, or an issued invoice refers to it, even a credited one. So it cannot be deleted."""
        return self.invoiced or self.lines.filter(invoice__number__isnull=False).exists()

    @property
    def standing_quantity(self) -> Decimal:
        """What its latest invoice has charged, unless that line has been credited in full."""
        if not (line := self.lines.filter(invoice__number__isnull=False).order_by("invoice_id").last()):
            return Decimal()
        notes = line.invoice.corrected_by.filter(number__isnull=False, kind="credit_note")
        credited = (
            own.net
            for note in notes
            for position, own in zip(note.basis["positions"], note.lines.all(), strict=True)
            if position == line.position
        )
        return line.quantity if line.net + sum(credited) else Decimal()
