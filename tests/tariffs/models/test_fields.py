from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import FieldError
from django.db import connection
from django.db.models import Value

from tariffs.models import Series, SeriesValue
from tariffs.models.fields import MoneyField

pytestmark = pytest.mark.django_db


def stored(value):
    series = Series.objects.create(name="wood", interval="year")
    SeriesValue.objects.create(series=series, start_date=date(2022, 1, 1), value=value)
    return series.entries.get().value


@pytest.mark.parametrize("text", ["0.36350", "-0.0000001", "100", "123456789012345.12345678901234567890"])
def test_a_decimal_comes_back_with_every_digit_it_was_given(text):
    assert f"{stored(Decimal(text)):f}" == text


def test_a_float_is_not_taken_for_a_decimal():
    with pytest.raises(TypeError, match="not the float"):
        stored(0.1)


def test_decimals_are_not_compared_in_the_database_where_they_may_be_text():
    with pytest.raises(FieldError):
        SeriesValue.objects.filter(value__gt=9)


@pytest.mark.parametrize(("text", "cents"), [("-0.06", -6), ("0.00", 0), ("999999999999999.99", 99999999999999999)])
def test_money_is_stored_as_whole_cents_and_comes_back_the_same(text, cents):
    assert MoneyField().get_db_prep_value(Decimal(text), connection) == cents
    assert str(Series.objects.annotate(amount=Value(Decimal(text), MoneyField())).first().amount) == text


def test_an_unrounded_amount_is_not_stored():
    with pytest.raises(ValueError, match="takes a rounded amount"):
        MoneyField().get_db_prep_value(Decimal("0.005"), connection)
