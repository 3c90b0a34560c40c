from datetime import date, timedelta
from itertools import cycle, islice

import pytest

from billing.models import RunItem
from billing.queries.chunking import FEW_READINGS, Chunking
from customers.models import Contract
from tariffs.models import Series
from tests.business import contract_row


def first_chunks(kind, *batches):
    """How many contracts each of the first two chunks gets."""
    chunking = Chunking(kind)
    chunks = [chunk for batch in batches for chunk in chunking.chunks(batch)]
    return chunks.count(0), chunks.count(1)


def street(business, name, readings=2, tariff="be-brugge"):
    """Gives any number of contracts alike, in which two connections take turns."""
    codes = f"{name}1", f"{name}2"
    business.contracts([contract_row(code, tariff) for code in codes])
    for code in codes:
        business.readings(code, {date(2022, 1, 1) + timedelta(days): days for days in range(readings)})
    return lambda count: list(islice(cycle(Contract.objects.filter(connection__code__in=codes)), count))


@pytest.mark.parametrize(
    ("kind", "size"), [("advance", 500), ("settlement", 300), ("periodic", 300), ("correction", 100)]
)
def test_chunks_go_on_across_batches(business, kind, size):
    contracts = street(business, "A")

    assert first_chunks(kind, contracts(70), contracts(1000)) == (size, size)


def test_contract_with_many_readings_counts_three_times_where_they_are_loaded(business):
    seldom, often = street(business, "A", FEW_READINGS), street(business, "B", FEW_READINGS + 1)

    assert first_chunks("settlement", seldom(600)) == (300, 300)
    assert first_chunks("settlement", often(150) + seldom(600)) == (100, 50 + 150)
    assert first_chunks("advance", often(1000)) == (500, 500)


def test_contract_with_daily_prices_counts_three_times(business):
    daily, other = street(business, "A", tariff="se-haninge"), street(business, "B")
    Series.objects.filter(name="network_m3_per_mwh").update(interval="day")

    assert first_chunks("settlement", daily(100) + other(600)) == (100, 300)


def test_setting_only_makes_chunks_smaller(business, settings):
    contracts, settings.CHUNK_SIZE = street(business, "A"), 400

    assert first_chunks("advance", contracts(1000)) == (400, 400)
    assert first_chunks("settlement", contracts(1000)) == (300, 300)


def test_tenants_of_a_connection_share_a_chunk(business, settings):
    settings.CHUNK_SIZE = 1
    business.contracts([contract_row("A", end="2022-03-31"), contract_row("B")])
    business.contract("A", start="2022-04-01", customer_number="C-NEXT")

    business.settle(2022)

    chunks = dict(RunItem.objects.values_list("contract__customer__number", "chunk"))
    assert chunks["C-A"] == chunks["C-NEXT"] != chunks["C-B"]
