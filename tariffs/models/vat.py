from django.core.validators import MaxValueValidator
from django.db import models

from tariffs.audit import Audited
from tariffs.models.fields import NOT_NEGATIVE, ExactDecimalField
from tariffs.models.validators import countries, validate_day, validate_name


class VatRate(Audited):
    """A rate applies until the next one for the same customers. On one date, the rate for their own kind wins."""

    class Customers(models.TextChoices):
        ALL = "all"
        HOUSEHOLDS = "households"
        BUSINESSES = "businesses"

    country = models.CharField(max_length=2, choices=countries)
    vat_class = models.CharField(
        "VAT class", max_length=60, default="heat", validators=[validate_name], help_text="As the charges name it."
    )
    customers = models.CharField(max_length=10, choices=Customers, default=Customers.ALL)
    start_date = models.DateField("from", validators=[validate_day])
    percent = ExactDecimalField(validators=[*NOT_NEGATIVE, MaxValueValidator(100)])
    source = models.CharField(max_length=500, blank=True)

    class Meta:
        verbose_name = "VAT rate"
        ordering = ["country", "vat_class", "start_date"]
        constraints = [
            models.UniqueConstraint(
                fields=["country", "vat_class", "customers", "start_date"], name="one_vat_rate_at_a_time"
            )
        ]

    def __str__(self) -> str:
        return f"{self.country} {self.vat_class} {self.percent}% from {self.start_date}"
