"""An invoice's files, and their way to the customer. All of it lies beside the frozen rows."""

import hashlib
from typing import IO, Any

from django.conf import settings
from django.core.files import File
from django.db import models

from billing.models.invoices import Invoice
from tariffs.errors import RefusedError
from tariffs.models import Supplier


def _digest(file: Any) -> str:
    file.seek(0)
    digest = hashlib.file_digest(file, "sha256")
    file.seek(0)
    return digest.hexdigest()


class StoredFile(models.Model):
    """Written once through Django's storage, and handed out only while it has its hash."""

    file = models.FileField(max_length=200, editable=False)
    name = models.CharField("file name", max_length=100, editable=False)
    sha256 = models.CharField("SHA-256", max_length=64, editable=False)
    created_at = models.DateTimeField("made", editable=False)

    class Meta:
        abstract = True

    def keep(self, folder: str, name: str, content: IO[bytes]) -> None:
        self.name, self.sha256 = name, _digest(content)
        self.file.save(f"{folder}/{self.sha256[:2]}/{name}", File(content), save=False)

    def opened(self) -> IO[bytes]:
        if not self.file:
            raise RefusedError(
                f"{self.name} was erased when a customer in it was anonymised. Export its invoices again instead."
            )
        try:
            file: IO[bytes] = self.file.storage.open(str(self.file.name))
        except OSError:
            raise RefusedError(f"The stored file {self.file.name} is missing. Restore it from a backup.") from None
        if _digest(file) != self.sha256:
            file.close()
            raise RefusedError(f"The stored file {self.file.name} has been altered. Restore it from a backup.")
        return file

    def content(self) -> bytes:
        with self.opened() as file:
            return file.read()


class Document(StoredFile):
    class Format(models.TextChoices):
        PDF = "pdf", "PDF"
        UBL = "ubl", "E-invoice"

    invoice = models.ForeignKey(Invoice, models.PROTECT, related_name="documents", db_index=False)
    format = models.CharField(max_length=10, choices=Format)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["invoice", "format"], name="one_document_per_format")]

    def __str__(self) -> str:
        return self.name


class PrintBatch(StoredFile):
    supplier = models.ForeignKey(Supplier, models.PROTECT, related_name="+")
    count = models.PositiveIntegerField("invoices")
    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name="by"
    )

    class Meta:
        ordering = ["-pk"]
        verbose_name_plural = "print batches"

    def __str__(self) -> str:
        return f"Print batch {self.pk}"


class Delivery(models.Model):
    class State(models.TextChoices):
        WAITING = "waiting"
        SENDING = "sending"
        SENT = "sent"
        FAILED = "failed"
        TO_PRINT = "to_print", "To print"
        PRINTED = "printed", "In a print batch"

    invoice = models.OneToOneField(Invoice, models.CASCADE, primary_key=True, related_name="delivery")
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    email = models.EmailField("sent to", blank=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    tried_at = models.DateTimeField("last tried", null=True)
    next_at = models.DateTimeField("next try", null=True)
    remark = models.TextField(blank=True)
    print_batch = models.ForeignKey(PrintBatch, models.PROTECT, null=True, related_name="deliveries")

    class Meta:
        ordering = ["-pk"]
        verbose_name_plural = "deliveries"
        indexes = [models.Index(fields=["state", "invoice"], name="deliveries_by_state")]

    def __str__(self) -> str:
        return f"Delivery of {self.invoice}"
