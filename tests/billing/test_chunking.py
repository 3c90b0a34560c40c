from datetime import date, timedelta

import pytest

from billing.queries.chunking import FEW_READINGS, Chunking
from customers.models import Contract
from tariffs.models import Series


def first_chunks(kind, *batches):
    """How many contracts each of the first two chunks gets."""
    chunking = Chunking(kind)
    chunks = [chunk for batch in batches for chunk in chunking.chunks(batch)]
    return chunks.count(0), chunks.count(1)


def with_readings(business, code, count):
    business.contract(code)
    business.readings(code, {date(2022, 1, 1) + timedelta(days): 10 * days for days in range(count)})
    return Contract.objects.get(connection__code=code)


@pytest.mark.parametrize(
    ("kind", "size"), [("advance", 500), ("settlement", 300), ("periodic", 300), ("correction", 100)]
)
def test_chunks_go_on_across_batches(business, kind, size):
    contract = with_readings(business, "A", 2)

    assert first_chunks(kind, [contract] * 70, [contract] * 1000) == (size, size)


def test_contract_with_many_readings_counts_three_times_where_they_are_loaded(business):
    seldom, often = with_readings(business, "A", FEW_READINGS), with_readings(business, "B", FEW_READINGS + 1)

    assert first_chunks("settlement", [seldom] * 600) == (300, 300)
    assert first_chunks("settlement", [often] * 150 + [seldom] * 600) == (100, 50 + 150)
    assert first_chunks("advance", [often] * 1000) == (500, 500)


def test_contract_with_daily_prices_counts_three_times(business):
    business.contract("A", "se-haninge")
    business.contract("B")
    daily, other = Contract.objects.order_by("connection__code")
    Series.objects.filter(name="network_m3_per_mwh").update(interval="day")

    assert first_chunks("settlement", [daily] * 100 + [other] * 600) == (100, 300)


def test_setting_only_makes_chunks_smaller(business, settings):
    contract, settings.CHUNK_SIZE = with_readings(business, "A", 2), 400

    assert first_chunks("advance", [contract] * 1000) == (400, 400)
    assert first_chunks("settlement", [contract] * 1000) == (300, 300)
