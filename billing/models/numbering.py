from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models

from billing.models.kinds import InvoiceKind
from tariffs.audit import Audited
from tariffs.models import Supplier
from tariffs.models.bases import refuse_change


class NumberSeries(Audited):
    """A supplier's invoices take their numbers from the series for their kind, or else from the one for all kinds."""

    supplier = models.ForeignKey(Supplier, models.PROTECT, related_name="number_series")
    kind = models.CharField(max_length=12, choices=InvoiceKind, blank=True, help_text="Empty: all other kinds.")
    prefix = models.CharField(
        max_length=24,
        unique=True,
        validators=[RegexValidator(r"^[-\w.]*[-_.A-Za-z]\Z", "Use letters, digits and dashes, and end in no digit.")],
    )
    digits = models.PositiveSmallIntegerField(default=6, validators=[MaxValueValidator(12)])
    first_counter = models.PositiveBigIntegerField(
        "first number", default=1, validators=[MinValueValidator(1), MaxValueValidator(10**12)]
    )
    issued = models.PositiveBigIntegerField(default=0, editable=False)

    class Meta:
        ordering = ["prefix"]
        verbose_name_plural = "number series"
        constraints = [models.UniqueConstraint(fields=["supplier", "kind"], name="one_series_per_kind")]

    def __str__(self) -> str:
        return f"{self.prefix}…"

    def clean(self) -> None:
        if NumberSeries.objects.filter(pk=self.pk, issued__gt=0).exists():
            fields = ["supplier", "kind", "prefix", "digits", "first_counter"]
            refuse_change(self, fields, "Invoices have been numbered from this series.")

    @property
    def next_counter(self) -> int:
        return self.first_counter + self.issued

    def number(self, counter: int) -> str:
        return f"{self.prefix}{counter:0{self.digits}}"
