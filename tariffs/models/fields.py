"""Decimal fields that are exact on SQLite too, which would keep an ordinary DecimalField as a float."""

from decimal import Decimal
from typing import Any, TypeVar

from django.core.validators import DecimalValidator, MinValueValidator
from django.db import models
from django.db.backends.base.base import BaseDatabaseWrapper
from django.utils.functional import cached_property

from tariffs.engine.numbers import plain

_ST = TypeVar("_ST", contravariant=True)
_GT = TypeVar("_GT", covariant=True)

NOT_NEGATIVE = [MinValueValidator(0)]


class ExactDecimalField(models.DecimalField[_ST, _GT]):
    """Keeps every digit as it was given, trailing zeros included. SQLite holds it as text, so compare it in Python."""

    def _check_decimal_places(self) -> list[Any]:
        return []

    def _check_max_digits(self) -> list[Any]:
        return []

    def _check_decimal_places_and_max_digits(self, **kwargs: Any) -> list[Any]:
        return []

    @cached_property
    def validators(self) -> list[Any]:
        return [*self._validators, DecimalValidator(35, 20)]  # type: ignore[attr-defined]

    def get_internal_type(self) -> str:
        return "ExactDecimalField"

    def db_type(self, connection: BaseDatabaseWrapper) -> str:
        return "text" if connection.vendor == "sqlite" else "numeric"

    def get_lookup(self, lookup_name: str) -> Any:
        return super().get_lookup(lookup_name) if lookup_name == "isnull" else None

    def to_python(self, value: Any) -> Any:
        if isinstance(value, float):
            raise TypeError(f"{self} takes a Decimal, not the float {value}.")
        return super().to_python(value)

    def get_db_prep_value(self, value: Any, connection: BaseDatabaseWrapper, prepared: bool = False) -> Any:
        value = value if prepared else self.get_prep_value(value)
        return plain(value) if isinstance(value, Decimal) and connection.vendor == "sqlite" else value

    def get_db_converters(self, connection: BaseDatabaseWrapper) -> list[Any]:
        return [_from_text] if connection.vendor == "sqlite" else []


def _from_text(value: str | None, *args: Any) -> Decimal | None:
    return None if value is None else Decimal(value)


def hundredths(amount: Decimal) -> int:
    scaled = amount.scaleb(2)
    if scaled != (whole := int(scaled)):
        raise ValueError(f"A money field takes a rounded amount, not {amount}.")
    return whole


class MoneyField(models.DecimalField[_ST, _GT]):
    """An amount, stored as whole hundredths so that the database's sums are exact."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"max_digits": 17, "decimal_places": 2, **kwargs})

    def get_internal_type(self) -> str:
        return "BigIntegerField"

    to_stored = staticmethod(hundredths)
    """For bulk writes."""

    def get_db_prep_value(self, value: Any, connection: BaseDatabaseWrapper, prepared: bool = False) -> Any:
        value = value if prepared else self.get_prep_value(value)
        return hundredths(value) if isinstance(value, Decimal) else value

    def from_db_value(self, value: Any, *args: Any) -> Decimal | None:
        return None if value is None else Decimal(int(value)).scaleb(-2)


class WordsField(models.JSONField):
    """The same words by language code."""


class ListField(models.JSONField):
    """A list of short texts."""


class PairsField(models.JSONField):
    """Short texts by name."""
