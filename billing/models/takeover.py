from typing import ClassVar

from django.db import models

from billing.models.invoices import Invoice
from tariffs.audit import Audited


class TakenOverManager(models.Manager["TakenOverAdvance"]):
    def get_queryset(self) -> models.QuerySet["TakenOverAdvance"]:
        return super().get_queryset().exclude(old_number="")


class TakenOverAdvance(Audited, Invoice):
    """An advance that the supplier's old system invoiced.

    It has lines and a billed period, so runs and settlements count it like any other advance. It never gets a number,
    so it is not among the issued invoices, which are the ones that are sent, booked, corrected and frozen.
    """

    objects: ClassVar[TakenOverManager] = TakenOverManager()

    class Meta:
        proxy = True
        ordering = ["-pk"]
        verbose_name = "advance taken over"
        verbose_name_plural = "advances taken over"
