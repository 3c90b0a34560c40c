import json

import pytest
from django.conf import settings
from django.contrib.auth.models import Group, Permission
from django.utils import timezone
from rest_framework.throttling import AnonRateThrottle

from billing.api.parsing import MAX_BODY_BYTES
from billing.models import Invoice
from customers.accounts.tokens import revoke_token
from customers.models import ApiToken, Contract, Meter, OneOffCharge, Reading
from tariffs.models import Network, Series

QUOTE = {
    "tariff": "be-brugge",
    "from": "2022-01-01",
    "to": "2022-12-31",
    "inputs": {"dwelling": "house"},
    "usage": [{"from": "2022-01-01", "to": "2022-12-31", "energy": "9000", "unit": "kWh"}],
    "vat_percent": "21",
}


def test_corrected_value_is_taken_again_only_on_request(business, clerk):
    business.contract("A")
    first, second = ({"meter": "A", "read_at": "2022-01-01", "energy": energy} for energy in "12")
    answers = [clerk.post("readings", reading, 200) for reading in (first, second, first)]

    assert [answer["changed"] for answer in answers] == [0, 1, 0]
    assert "?undo_corrections=true" in answers[-1]["notes"][0]
    clerk.client.post("/api/v1/readings/?undo_corrections=true", first, content_type="application/json")
    assert Reading.objects.get().energy == 1


def test_program_does_a_clerks_year_and_repeats_do_no_harm(clerk, api_of):
    address = {"street": "Sample Street 1", "postcode": "8000", "city": "Sampleton"}
    customer = clerk.post("customers", {"number": "C1", "name": "Sample", "country": "BE", **address}, 201)
    network = Network.objects.get(supplier__code="be").code
    connection = clerk.post("connections", {"code": "A", "network": network}, 201)
    clerk.post("meters", {"number": "M1", "connection": connection["id"], "unit": "kWh"}, 201)
    terms = {"start_date": "2022-01-01", "tariff": "be-brugge", "facts": {"dwelling": "house"}, "reason": "Moved in"}
    contract = clerk.post("contracts", {"customer": customer["id"], "connection": connection["id"], **terms}, 201)
    readings = [
        {"meter": "M1", "read_at": "2022-01-01", "energy": "0"},
        {"meter": "M1", "read_at": "2022-03-31T22:00:00Z", "energy": 4000.1},
    ]
    advances = {"kind": "advance", "day": "2022-01-01", "issue_date": "2022-01-01"}

    assert [clerk.post("readings/bulk", readings)["new"] for _ in range(2)] == [2, 0]
    assert [clerk.post("runs", advances, 202)["counts"]["issued"] for _ in range(2)] == [1, 0]
    clerk.post(f"contracts/{contract['id']}/move-out", {"last_day": "2022-03-31", "reason": "Moved out"})
    clerk.post("runs", {"kind": "settlement", "day": "2022-01-01", "issue_date": "2022-04-02"}, 202)

    advance, settlement = clerk.get("invoices").json()["results"]
    # 4,000.1 kWh × 7 ct = 280.01, with 58.80 VAT, less the advance.
    assert (advance["gross"], settlement["gross"]) == ("63.53", "275.28")
    credit = {"net": "10.00", "reason": "Goodwill", "issue_date": "2022-04-03"}
    notes = [clerk.post(f"invoices/{settlement['id']}/credit", credit, status) for status in (201, 200)]
    assert [(note["number"], note["gross"]) for note in notes] == [("BE-000003", "-12.10")] * 2
    assert b"".join(clerk.get(f"invoices/{settlement['id']}/pdf").streaming_content).startswith(b"%PDF")
    history = clerk.get(f"contracts/{contract['id']}/history").json()
    assert {(event["user"], event["reason"]) for event in history} >= {("Billing clerk", "Moved out")}

    clerk.post("export-batches", {"supplier": "be", "format": "json"}, 403)
    finance = api_of("Finance")
    batch = finance.post("export-batches", {"supplier": "be", "format": "json"}, 201)
    assert (batch["count"], batch["gross"]) == (3, "326.71")
    assert len(json.loads(b"".join(finance.get(f"export-batches/{batch['id']}/file").streaming_content))) == 3
    rows = finance.get("export-batches/period", supplier="be", format="csv", since="2022-04-01").streaming_content
    assert b"".join(rows).count(b"\r\n") == 3


def test_one_off_and_rebill_act_once_for_a_key(business, clerk):
    business.contract("A")
    business.advance("2022-01")
    (advance,) = clerk.get("invoices").json()["results"]
    one_offs, rebill = f"contracts/{advance['contract']}/one-offs", f"invoices/{advance['id']}/rebill"
    again = {"issue_date": "2022-02-01", "reason": "Sample"}
    charge = {"charge": "reconnection", "charge_date": "2022-02-01", "quantity": "1", **again}

    clerk.post(one_offs, charge | {"quantity": "0"}, 400, key="first")  # a refusal does not use it up
    for key in ("first", "first", "second"):
        clerk.post(one_offs, charge, key=key)
    runs = [clerk.post(rebill, again, 202, key="third") for _ in range(2)]

    assert (
        "another request" in clerk.post(one_offs, charge | {"quantity": "2"}, 400, key="first")["errors"][0]["message"]
    )
    assert runs[0] == runs[1]
    assert [one["kind"] for one in business.invoices()] == ["advance", "one_off", "one_off", "credit_note", "advance"]


def test_bad_item_is_named_and_nothing_is_stored(business, clerk):
    business.contract("A")
    good = {"meter": "A", "read_at": "2022-01-01", "energy": "1"}

    wrong = clerk.post("readings/bulk", [good, good | {"energy": "1,5"}], 400)
    unknown = clerk.post("readings/bulk", [good, good | {"meter": "B"}], 400)

    assert (wrong["code"], wrong["errors"][0]["field"]) == ("invalid", "1.energy")
    assert (unknown["code"], unknown["errors"][0]["message"]) == ("refused", "Item 1: There is no meter B.")
    assert not Reading.objects.exists()


def test_paging_misses_and_repeats_nothing_while_records_are_added(business, clerk):
    for code in "BCD":
        business.contract(code)
    first = clerk.get("customers", page_size=2).json()
    business.contract("A")

    rest = clerk.client.get(first["next"]).json()

    assert [one["number"] for one in first["results"] + rest["results"]] == ["C-B", "C-C", "C-D", "C-A"]


def test_token_is_kept_as_a_hash_and_can_be_revoked(clerk):
    token = ApiToken.objects.get()
    assert clerk.client.defaults["HTTP_AUTHORIZATION"].split()[1] not in map(str, vars(token).values())
    assert clerk.get("customers").status_code == 200

    revoke_token(token, at=timezone.now())

    assert (clerk.get("customers").status_code, clerk.get("customers").json()["code"]) == (401, "authentication_failed")


def test_analyst_adds_index_values_and_the_auditor_only_reads(api_of):
    values = {"series": "de_coal", "values": [{"at": "2030-01-01", "value": "101.50"}]}
    auditor = api_of("Auditor")

    assert api_of("Tariff analyst").post("series-values", values)["new"] == 1
    auditor.post("series-values", values, 403)
    assert auditor.get("series-values", start_date__gte="2030-01-01").json()["results"][0]["value"] == "101.50"


def test_quote_needs_no_login_but_shows_no_draft_and_is_throttled(db, client, monkeypatch):
    monkeypatch.setattr(AnonRateThrottle, "rate", "2/min", raising=False)

    answers = [
        client.post("/api/v1/quotes/", body, content_type="application/json")
        for body in (QUOTE, QUOTE | {"version": "2022"}, QUOTE)
    ]

    assert [answer.status_code for answer in answers] == [200, 403, 429]
    assert (answers[0].json()["gross"], answers[2].json()["code"]) == ("762.30", "throttled")


@pytest.mark.parametrize(
    ("body", "status", "code"),
    [
        (" " * (MAX_BODY_BYTES + 1), 413, "too_large"),
        ('{"tariff": 1, "tariff": 2}', 400, "parse_error"),
        ('{"tariff": "\\u0000"}', 400, "parse_error"),
        ("[" * 100_000, 400, "parse_error"),
        ("[]", 400, "refused"),
    ],
    ids=["large", "key twice", "null", "deep", "list"],
)
def test_odd_bodies_get_the_one_form_of_error(db, client, body, status, code):
    answer = client.post("/api/v1/quotes/", body, content_type="application/json")

    assert (answer.status_code, answer.json()["code"], list(answer.json())) == (status, code, ["code", "errors"])


def test_schema_is_valid_and_its_page_loads_nothing_from_elsewhere(command, client, tmp_path):
    command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yaml")

    page = client.get("/api/v1/docs/").text
    assert f'src="/{settings.STATIC_URL.lstrip("/")}drf_spectacular_sidecar' in page
    assert "https://" not in page


def test_program_stops_a_run_and_a_second_stop_is_refused(business, clerk, monkeypatch):
    monkeypatch.setattr("billing.tasks.plan_run.delay", lambda run_id: None)
    run = clerk.post("runs", {"kind": "advance", "day": "2022-01-01"}, 202)

    assert clerk.post(f"runs/{run['id']}/stop", {"reason": "Wrong month"})["state"] == "stopped"
    assert "stopped already" in str(clerk.post(f"runs/{run['id']}/stop", {"reason": "Wrong month"}, 400))


def test_misspelt_field_or_filter_is_refused_and_bills_nothing(business, clerk):
    business.contract("A")
    business.advance("2022-01")
    invoice = Invoice.objects.get()
    reading = {"meter": "A", "read_at": "2022-01-01", "energy": "1", "volume": "2"}

    answers = [
        clerk.post("runs", {"kind": "advance", "day": "2022-02-01", "trail": True}, 400),
        clerk.post(f"invoices/{invoice.pk}/credit", {"amount": "10.00", "reason": "Goodwill"}, 400),
        clerk.post("readings/bulk", [reading], 400),
        clerk.post(f"customers/{invoice.contract.customer_id}", {"e-mail": "a@customer.example"}, 400, "patch"),
        clerk.get("readings", meter="B").json(),
        clerk.client.post("/api/v1/corrections/run/?supplier=be", {"reason": "Price"}, "application/json").json(),
    ]

    faults = [answer["errors"][0]["field"] for answer in answers]
    assert faults == ["trail", "amount", "0.volume", "e-mail", "meter", "supplier"]
    assert Invoice.objects.get() == invoice


def test_series_with_values_keeps_its_name_unit_and_interval(api_of):
    analyst, path = api_of("Tariff analyst"), f"series/{Series.objects.get(name='de_coal').pk}"
    analyst.post("series-values", {"series": "de_coal", "values": [{"at": "2030-01-01", "value": "1"}]})

    refused = analyst.post(path, {"name": "coal", "unit": "kWh", "interval": "hour"}, 400, "patch")

    assert [fault["field"] for fault in refused["errors"]] == ["name", "unit", "interval"]
    assert analyst.post(path, {"name": "de_coal", "description": "Coal"}, method="patch")["description"] == "Coal"


def test_group_that_may_only_add_cannot_overwrite_readings_or_index_values(api_of):
    adding = Permission.objects.filter(codename__in=["add_reading", "add_seriesvalue"])
    Group.objects.create(name="Gateway").permissions.set(adding)
    gateway = api_of("Gateway")

    codes = [gateway.post(path, {}, 403)["code"] for path in ("readings", "readings/bulk", "series-values")]

    assert codes == ["permission_denied"] * 3


def test_amounts_and_dates_out_of_range_are_refused(business, clerk):
    business.contract("A")
    huge = {"charge": "reconnection", "charge_date": "2022-02-01", "quantity": "9" * 12, "price": "9" * 12}

    clerk.post(
        f"contracts/{Contract.objects.get().pk}/one-offs", huge | {"issue_date": "2022-02-01", "reason": "x"}, 400
    )
    clerk.post(f"meters/{Meter.objects.get().pk}", {"installed_at": "0022-01-01T00:00:00Z"}, 400, "patch")

    assert clerk.get("readings", read_at__gte="0001-01-01T00:00:00").status_code < 500
    assert not OneOffCharge.objects.exists()


def test_finance_sees_no_more_of_a_contract_than_in_the_admin(business, clerk, api_of):
    business.contract("A")

    (whole,), (part,) = (api.get("contracts").json()["results"] for api in (clerk, api_of("Finance")))

    assert [fact["name"] for fact in whole["facts"]] == ["dwelling"]
    assert part == whole | {"facts": []}
