"""How a supplier's invoices go into its books."""

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.utils.dates import MONTHS

from billing.models.documents import StoredFile
from billing.models.invoices import Invoice
from tariffs.audit import Audited
from tariffs.models import Supplier
from tariffs.models.fields import ExactDecimalField, MoneyField
from tariffs.models.validators import validate_day

_ACCOUNT = [RegexValidator(r"^[0-9A-Za-z][-.0-9A-Za-z]*\Z", "Use digits, letters, points and dashes.")]


class Ledger(Audited):
    supplier = models.OneToOneField(Supplier, models.PROTECT, related_name="ledger")
    closed_until = models.DateField(
        "closed up to and including",
        null=True,
        blank=True,
        validators=[validate_day],
        help_text="No invoice or credit note can be dated on or before this day.",
    )
    receivables = models.CharField(max_length=20, blank=True, validators=_ACCOUNT)
    advances = models.CharField("advances received", max_length=20, blank=True, validators=_ACCOUNT)
    revenue = models.CharField(max_length=20, blank=True, validators=_ACCOUNT)
    vat = models.CharField("VAT", max_length=20, blank=True, validators=_ACCOUNT)
    first_month = models.PositiveSmallIntegerField("the financial year starts in", choices=MONTHS, default=1)
    datev_consultant = models.PositiveIntegerField(
        "Beraternummer", null=True, blank=True, validators=[MinValueValidator(1001), MaxValueValidator(9_999_999)]
    )
    datev_client = models.PositiveIntegerField(
        "Mandantennummer", null=True, blank=True, validators=[MinValueValidator(1), MaxValueValidator(99_999)]
    )
    datev_account_length = models.PositiveSmallIntegerField(
        "Sachkontenlänge", default=4, validators=[MinValueValidator(4), MaxValueValidator(8)]
    )

    class Meta:
        ordering = ["supplier"]

    def __str__(self) -> str:
        return f"Books of {self.supplier}"


class LedgerAccount(Audited):
    """An account for one charge or VAT rate, which goes before the ledger's general one."""

    class Role(models.TextChoices):
        REVENUE = "revenue"
        ADVANCES = "advances", "Advances received"
        VAT = "vat", "VAT"

    ledger = models.ForeignKey(Ledger, models.CASCADE, related_name="accounts")
    role = models.CharField("for", max_length=12, choices=Role)
    charge = models.CharField(max_length=60, blank=True, help_text="For revenue: its name in the tariff.")
    vat_percent = ExactDecimalField("VAT (%)", null=True, blank=True)
    number = models.CharField("account", max_length=20, validators=_ACCOUNT)
    automatic = models.BooleanField(default=False, help_text="DATEV would work out VAT on this account by itself.")

    class Meta:
        verbose_name = "account by charge or rate"
        verbose_name_plural = "accounts by charge or rate"

    def __str__(self) -> str:
        return self.number

    def clean(self) -> None:
        if self.charge and self.role != self.Role.REVENUE:
            raise ValidationError({"charge": "Only revenue is split by charge."})


class ExportBatch(StoredFile):
    """Invoices that went to finance together, with the very file and its control totals."""

    supplier = models.ForeignKey(Supplier, models.PROTECT, related_name="+")
    format = models.CharField(max_length=12)
    count = models.PositiveIntegerField("invoices", default=0)
    currency = models.CharField(max_length=3)
    net = MoneyField(default=0)
    vat = MoneyField("VAT", default=0)
    gross = MoneyField(default=0)
    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name="by"
    )

    class Meta:
        ordering = ["-pk"]
        verbose_name_plural = "export batches"

    def __str__(self) -> str:
        return f"Export batch {self.pk}"


class ExportedInvoice(models.Model):
    """Its key is the invoice's, so no invoice can be in two batches."""

    invoice = models.OneToOneField(Invoice, models.PROTECT, primary_key=True, related_name="exported")
    batch = models.ForeignKey(ExportBatch, models.PROTECT, related_name="members")

    def __str__(self) -> str:
        return f"{self.invoice_id} in {self.batch_id}"


class Report(Invoice):
    """Gives the reports a place in the admin, and a permission."""

    class Meta:
        proxy = True
        default_permissions = ["view"]
