from pathlib import Path

from django.contrib.auth.models import Permission
from django.urls import reverse
from playwright.sync_api import expect

from tariffs.queries.versions import revision_of
from tariffs.templatetags.heatledger import admin_url
from tests.billing.metered_contracts import add_contract
from tests.browser.steps import follow, press
from tests.tariffs.answers import answer_to, of_charge, request_for
from tests.tariffs.published import version


def step(page, name):
    follow(page, name)
    page.get_by_label("Reason").fill("Prices for 2023")
    press(page, name)


def copy_of(page, title):
    page.goto(admin_url(version(title)))
    follow(page, "Copy to a new version")
    page.fill("[name=name]", "2023")
    press(page, "Copy")
    page.wait_for_url("**/edit/")


def test_one_person_raises_a_price_and_another_publishes_it(page_of, django_user_model, command, tmp_path):
    add_contract(command, tmp_path, "C1", "nl-small", 2022, "100 GJ", capacity_kwth=40, name="Bakery")
    users = django_user_model.objects
    reader, approver = (users.create_user(name, is_staff=True) for name in ("reader", "approver"))
    for user in (reader, approver):
        user.user_permissions.set(Permission.objects.filter(codename__startswith="view_"))
    approver.user_permissions.add(Permission.objects.get(codename="publish_tariffversion"))

    author = page_of(users.create_superuser("author"))
    copy_of(author, "nl-small 2022-H2")
    author.fill("[name=parameters-0-value]", "40.00")
    press(author, "Save the draft")
    follow(author, "What if")
    author.get_by_label("Compare with").select_option(label="nl-small 2022-H1")
    press(author, "Run the what-if")
    expect(author.locator(".hl-figure").first).to_contain_text("743.00")  # 100 GJ × (40.00 − 32.57)
    expect(author.get_by_role("link", name="Bakery").first).to_be_visible()
    step(author, "Submit for approval")
    step(author, "Publish")
    expect(author.get_by_role("alert")).to_contain_text("someone else has to publish it")

    draft = version("nl-small 2023")
    revision, window = revision_of(draft), page_of(reader)
    token = next(cookie["value"] for cookie in window.context.cookies() if cookie["name"].endswith("csrftoken"))
    history_form = reverse("admin:tariffs_tariffversion_simple_history", args=[draft.pk, draft.history.last().pk])
    refusal = window.request.post(history_form, form={"csrfmiddlewaretoken": token, "name": "mine"})
    assert (refusal.status, "CSRF" in refusal.text()) == (403, False)
    assert (revision_of(version("nl-small 2023")), draft.state) == (revision, "submitted")

    second = page_of(approver)
    second.goto(admin_url(draft))
    step(second, "Publish")
    expect(second.get_by_text("The version is published.")).to_be_visible()
    january = request_for("nl-small", "2023-01-01", "2023-01-31", "10 GJ", inputs={"capacity_kwth": "40"})
    assert of_charge(answer_to(january), "heat") == ["400.00"]


def test_an_analyst_adds_a_table_moves_and_removes_rows_and_mends_a_gap(page_of, django_user_model):
    page = page_of(django_user_model.objects.create_superuser("author"))
    copy_of(page, "be-brugge 2022")

    def type_in(prefix, **values):
        for name, value in values.items():
            page.fill(f"[name={prefix}-{name}]", value)

    def tool(prefix, action):
        page.locator(f"[name={prefix}-ORDER] ~ .tools [data-action={action}]").click()

    press(page, "+ Add table")
    type_in("tables-1", name="rents", label_nl="Huur", key_unit="kW", unit="EUR/month")
    for index, (lower, upper, value) in enumerate([("60", "", "30"), ("0", "50", "20"), ("70", "", "99")]):
        page.locator("[data-prefix=tables-1-rows] [data-action=add]").click()
        type_in(f"tables-1-rows-{index}", lower=lower, upper=upper, value=value)
    tool("tables-1-rows-1", "up")
    tool("tables-1-rows-2", "remove")
    tool("tables-1", "up")
    tool("charges-4", "remove")
    press(page, "Save the draft")
    expect(page.locator("#id_tables-1-rows-0-lower_error")).to_contain_text("gap")
    type_in("tables-1-rows-0", lower="50")
    press(page, "Save the draft")
    expect(page.get_by_text("The draft is saved.")).to_be_visible()

    draft = version("be-brugge 2023")
    assert [table.name for table in draft.tables.all()] == ["rents", "standard_uses"]
    assert [(row.lower, row.value) for row in draft.tables.first().rows.all()] == [(0, "20"), (50, "30")]
    assert [charge.name for charge in draft.charges.all()] == ["heat", "fixed_part", "social_tariff", "disconnection"]


def test_tariff_file_is_imported_under_its_own_code(page_of, admin_user):
    """Unfold copies a chosen file's name into a text box near it."""
    page = page_of(admin_user)
    page.goto("/admin/tariffs/tariff/import/")
    page.set_input_files("[name=file]", Path(__file__).parents[2] / "docs" / "examples" / "kiel.yaml")
    press(page, "Import")

    expect(page.locator("[name=code]")).to_have_value("de-kiel")
