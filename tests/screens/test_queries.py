from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from tests.screens.office import fill, screens


def queries_by_page(client, records):
    pages = {name: url for name, url in screens(records).items() if name.endswith((" changelist", " change"))}
    pages |= {"start": reverse("admin:index"), "search": reverse("admin:index", query={"q": "1"})}
    counts = {}
    for name, url in pages.items():
        connection.queries_log.clear()
        with CaptureQueriesContext(connection) as queries:
            assert client.get(url, follow=True).status_code == 200
        counts[name] = len(queries)
    return counts


def test_no_list_or_detail_page_makes_more_queries_as_rows_grow(office, business, admin_client):
    few = queries_by_page(admin_client, office)
    many = queries_by_page(admin_client, fill(business, "B", 4))

    assert {name: (few[name], count) for name, count in many.items() if count > few[name]} == {}
