"""Collects the records that the rows of a file describe, and writes the differences in bulk."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any, Generic, TypeVar

from django.core.exceptions import ValidationError

from tariffs.audit import Actor, Audited
from tariffs.errors import sentences

M = TypeVar("M", bound=Audited)


class Ledger(Generic[M]):
    def __init__(self, model: type[M], stored: Iterable[M], key: Callable[[M], Hashable]) -> None:
        self.model = model
        self.records = {key(record): record for record in stored}
        self.touches = 0
        """How often a record was made or changed, so that a caller can tell whether its row did anything."""
        self._stated: dict[tuple[Hashable, str], tuple[int, Any]] = {}
        self._new: list[M] = []
        self._changed: dict[int, M] = {}
        self._changed_fields: set[str] = set()
        self._relations = [field.name for field in model._meta.fields if field.is_relation]

    def put(self, key: Hashable, row: int, at_first: dict[str, Any], **values: Any) -> M:
        """A value of None leaves what is there. `at_first` is only for a new record. Raises ValueError."""
        values = {name: value for name, value in values.items() if value is not None}
        for name, value in values.items():
            first_row, stated = self._stated.setdefault((key, name), (row, value))
            if stated != value:
                what = self.model._meta.verbose_name
                raise ValueError(f"The {what}'s {name} is “{value}” here, but “{stated}” in row {first_row}.")
        if (record := self.records.get(key)) is None:
            record = self.records[key] = self._valid(self.model(**{**at_first, **values}))
            self._new.append(record)
            self.touches += 1
        elif changes := {name: value for name, value in values.items() if getattr(record, name) != value}:
            vars(record).update(changes)
            self._valid(record)
            self.touches += 1
            if record.pk:
                self._changed[record.pk] = record
                self._changed_fields.update(changes)
        return record

    def write(self, by: Actor) -> None:
        by.create_all(self._new)
        by.update_all(list(self._changed.values()), sorted(self._changed_fields))

    def _valid(self, record: M) -> M:
        try:
            record.clean_fields(exclude=self._relations)
        except ValidationError as error:
            raise ValueError(" ".join(sentences(error))) from None
        return record
