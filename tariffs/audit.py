"""Writes that leave a history. Plain `update()` and bulk writes would leave none."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from django.db import models
from simple_history.models import HistoricalRecords
from simple_history.utils import bulk_create_with_history, bulk_update_with_history

M = TypeVar("M", bound="Audited")


class Audited(models.Model):
    history = HistoricalRecords(inherit=True)

    class Meta:
        abstract = True


@dataclass(frozen=True)
class Actor:
    """Who makes a change, and why. Without a user it is the command line or the schedule, as the reason says."""

    user: Any
    reason: str

    def because(self, reason: str) -> "Actor":
        return replace(self, reason=reason)

    def save(self, record: M) -> M:
        self._sign(record).save()
        return record

    def delete(self, record: "Audited") -> None:
        self._sign(record).delete()

    def create_all(self, records: Sequence[M]) -> None:
        if records:
            model = type(records[0])
            bulk_create_with_history(records, model, 2000, default_user=self.user, default_change_reason=self.reason)

    def update_all(self, records: Sequence[M], fields: Sequence[str]) -> None:
        if records:
            signature = {"default_user": self.user, "default_change_reason": self.reason}
            bulk_update_with_history(records, type(records[0]), fields, 500, **signature)

    def _sign(self, record: M) -> M:
        vars(record).update(_history_user=self.user, _change_reason=self.reason)
        return record
