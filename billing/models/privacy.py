"""What is left to show for exporting and anonymising customers."""

from django.conf import settings
from django.db import models

from billing.models.invoices import Invoice
from customers.models import Customer


class PrivacyAction(models.Model):
    """It has no free text, in which the name could live on."""

    class Kind(models.TextChoices):
        EXPORT = "export", "Data exported"
        ANONYMISING = "anonymising", "Anonymised"

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="privacy_actions")
    kind = models.CharField("what", max_length=12, choices=Kind)
    done_at = models.DateTimeField("when")
    done_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name="by"
    )
    way = models.CharField("how", max_length=200)

    class Meta:
        ordering = ["-pk"]
        verbose_name = "privacy log entry"
        verbose_name_plural = "privacy log"
        default_permissions = ["view"]
        permissions = [
            ("export_customer", "Can export all that is held about a customer"),
            ("anonymise_customer", "Can anonymise customers"),
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}: {self.customer.number}"


class SecondSeal(models.Model):
    """The hash of an invoice without its typed texts. While it is still empty, the database lets those be erased."""

    invoice = models.OneToOneField(Invoice, models.PROTECT, primary_key=True, related_name="second_seal")
    seal = models.CharField(max_length=64, blank=True)

    def __str__(self) -> str:
        return self.seal


class FileToErase(models.Model):
    """Noted in the transaction that anonymises, so that a rollback loses no file and a crash leaves none behind."""

    path = models.CharField(max_length=300)
    mail = models.CharField(max_length=64, blank=True, help_text="For a file of mails: the hash of the one to go.")

    def __str__(self) -> str:
        return self.path
