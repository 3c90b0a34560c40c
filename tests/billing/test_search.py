import pytest
from django.db import connection
from django.urls import reverse

from billing.queries.search import search_all
from customers.queries.search import SEARCHED, Search
from tests.business import contract_row


@pytest.fixture
def two_streets(business):
    """BE-000001 is for Van Dijk, and BE-000002 for the bakery."""
    business.contract("HA", name="Anna van Dijk", street="Linden Lane 4", meter="MA-77")
    business.contract("HB", name="100% Bakery", street="Mill Road 9", meter="MB")
    business.advance("2022-01")


def listed(client, model, text):
    page = client.get(reverse(f"admin:{model}_changelist", query={"q": text}))
    return [str(one) for one in page.context["cl"].result_list], page.text


def test_the_search_finds_parts_of_names_addresses_and_numbers(two_streets):
    expected = {
        "dijk, ANN": ["C-HA Anna van Dijk"],
        "ill road": ["C-HB 100% Bakery"],
        "%": ["C-HB 100% Bakery"],
        "a-77": ["MA-77"],
        "BE-000002": ["BE-000002"],
        "be 2": ["BE-000002"],
        "nl-2": [],
        "dijk bakery": [],
        ",": [],
    }

    found = {text: [str(one) for some in search_all(text).values() for one in some] for text in expected}

    assert {text: [name for name in names if name not in ("HA", "HB")] for text, names in found.items()} == expected


def test_lists_find_their_rows_by_customer_connection_or_number(two_streets, business, admin_client):
    for text in ("van dijk", "HA", "BE-000001"):
        assert listed(admin_client, "billing_invoice", text)[0] == ["BE-000001"]
        assert listed(admin_client, "billing_delivery", text)[0] == ["Delivery of BE-000001"]
    assert listed(admin_client, "customers_contract", "bakery")[0] == ["HB · C-HB 100% Bakery"]
    assert listed(admin_client, "billing_runitem", "bakery")[0] == ["Advances 2022-01: HB · C-HB 100% Bakery"]
    business.contract("K-1042", customer_number="C-7", name="Jansen")
    assert listed(admin_client, "customers_contract", "jansen K-1042")[0] == ["K-1042 · C-7 Jansen"]
    assert listed(admin_client, "customers_contract", "jansen HB")[0] == []
    assert listed(admin_client, "customers_meter", "ha")[0] == ["MA-77"]


def test_a_list_says_when_too_many_customers_match_to_search_them_all(business, admin_client):
    business.contracts([contract_row(f"H{n}") for n in range(201)])

    assert "Only the first 200 " in listed(admin_client, "customers_contract", "sample customer")[1]
    assert "Only the first" not in listed(admin_client, "customers_contract", "sample customer H200")[1]


def test_postgresql_searches_through_its_trigram_indexes(db):
    trigrams = connection.vendor == "postgresql"
    if trigrams:
        connection.cursor().execute("SET LOCAL enable_seqscan = off")

    for model in SEARCHED:
        plan = model.objects.filter(Search("dijk").matches(model)).order_by().explain()
        assert (f"{model._meta.db_table}_search" in plan) == trigrams
