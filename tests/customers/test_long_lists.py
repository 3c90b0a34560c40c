import re
from datetime import UTC, datetime, timedelta

import pytest
from django.urls import reverse

from customers.models import Meter, Reading
from tariffs.bulk import insert_rows

START = datetime(2022, 1, 1, tzinfo=UTC)


@pytest.fixture
def listed(business, admin_client):
    """The readings' list, of 5,100 readings. Each shows its own serial number, and the first three are of staff."""
    business.contract("A")
    meter = Meter.objects.get().pk
    rows = ((meter, START + timedelta(hours=n), n, "kWh", "staff" if n < 3 else "remote") for n in range(5100))
    insert_rows(Reading, ["meter_id", "read_at", "energy", "unit", "origin"], rows)

    def show(**query):
        page = admin_client.get(reverse("admin:customers_reading_changelist", query=query))
        return [int(one.energy) for one in page.context["cl"].result_list], re.sub(r"\s+", " ", page.text)

    return show


def test_a_long_list_says_that_it_has_not_counted_all_and_still_reaches_its_end(listed):
    first, text = listed()
    assert first == list(range(5099, 5049, -1))
    assert "More than 5,000 readings" in text
    assert not re.search(r"5,?001 (readings|results|total)", text)

    assert " 5,100 readings" in listed(count="all")[1]
    assert "?p=102" in listed(p=100)[1]
    assert listed(p=102)[0] == list(range(49, -1, -1))


def test_a_column_without_an_index_sorts_only_once_the_list_is_narrowed(listed):
    shown, text = listed(o=1)
    assert shown[0] == 5099
    assert "Search or filter to sort by more columns" in text

    assert listed(o=1, origin__exact="staff")[0] == [0, 1, 2]
