from datetime import UTC, datetime

import pytest
from django.urls import reverse

from customers.models import Connection, Contract, Customer, Meter, Reading
from tariffs.models import Tariff


@pytest.fixture
def vacated(business):
    business.contract("A", start="2021-01-01", end="2021-12-31")
    return business


def add_contract(client, tariff="be-brugge", **changes):
    form = {
        "customer": Customer.objects.get().pk,
        "connection": Connection.objects.get().pk,
        "service": "heat",
        "start_date": "2022-01-01",
        "payment": "advances",
        "settlement_month": 1,
        "expected_use_unit": "kWh",
        "assignments-0-tariff": Tariff.objects.get(code=tariff).pk,
        "assignments-0-start_date": "2022-01-01",
        "facts-0-name": "dwelling",
        "facts-0-value": "apartment",
        "facts-0-start_date": "2022-01-01",
    }
    for rows, count in {"assignments": 1, "facts": 1, "agreed_prices": 0}.items():
        form |= {f"{rows}-TOTAL_FORMS": count, f"{rows}-INITIAL_FORMS": 0}
    return client.post(reverse("admin:customers_contract_add"), form | changes)


def test_contract_entered_with_its_tariff_and_facts_is_billed(vacated, admin_client, admin_user):
    assert add_contract(admin_client).status_code == 302
    vacated.advance("2022-01")

    contract = Contract.objects.last()
    assert [one["gross"] for one in vacated.invoices()] == ["52.94"]
    assert contract.history.get().history_user == admin_user
    assert "apartment" in admin_client.get(reverse("admin:customers_contract_history", args=[contract.pk])).text


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"tariff": "nl-small"}, "and this tariff does not"),
        ({"assignments-0-start_date": "2022-02-01"}, "needs a tariff from 2022-01-01"),
        ({"assignments-TOTAL_FORMS": 0}, "needs a tariff from 2022-01-01"),
        ({"facts-0-value": "castle"}, "house"),
        ({"facts-0-name": "colour"}, "does not ask for colour"),
        ({"start_date": "2021-12-31"}, "has a contract with C-A"),
        ({"start_date": ""}, "required"),
        ({"connection": ""}, "required"),
        ({"end_date": "2021-06-01"}, "before"),
    ],
)
def test_contract_that_cannot_be_right_is_sent_back_with_the_cause(vacated, admin_client, changes, cause):
    assert cause in add_contract(admin_client, **changes).text
    assert Contract.objects.count() == 1


def test_clerk_enters_a_reading_once_and_corrects_it(vacated, admin_client, admin_user):
    form = {"meter": Meter.objects.get().pk, "day": "2022-07-01", "energy": "1234.5", "unit": "kWh"}
    form |= {"origin": "customer", "state": "accepted"}
    adding = reverse("admin:customers_reading_add")

    assert admin_client.post(adding, form).status_code == 302
    assert "has a reading for that moment" in admin_client.post(adding, form).text
    correcting = reverse("admin:customers_reading_change", args=[Reading.objects.get().pk])
    assert admin_client.post(correcting, form | {"energy": "1243.5", "time": "00:00"}).status_code == 302

    reading = Reading.objects.get()
    assert (reading.read_at, str(reading.energy)) == (datetime(2022, 6, 30, 22, tzinfo=UTC), "1243.5")
    assert [(one.origin, one.history_user) for one in reading.history.all()] == [
        ("staff", admin_user),
        ("customer", admin_user),
    ]
