from django.contrib.auth.models import Group
from playwright.sync_api import expect

from customers.models import Reading
from tariffs.templatetags.heatledger import admin_url
from tests.browser.steps import follow, press


def test_clerk_changes_the_tenant_and_corrects_the_mistyped_handover_reading(page_of, django_user_model, business):
    """Brugge's sheet: 7 ct/kWh with 21% VAT, and advances of 63.53."""
    business.contract("A")
    business.readings("A", {"2022-01-01": 0})
    business.advances(2022, last=2)
    clerk = django_user_model.objects.create_user("clerk", is_staff=True)
    clerk.groups.add(Group.objects.get(name="Billing clerk"))
    page = page_of(clerk)

    page.get_by_role("searchbox", name="Search").fill("sample customer")
    press(page, "Search")
    follow(page, "C-A Sample Customer A")
    follow(page, "A")
    follow(page, "Change of tenant")
    page.get_by_label("The last day").fill("2022-02-28")
    page.get_by_label("Handover reading").fill("2000")
    page.get_by_label("Customer number").fill("C-B")
    page.get_by_label("Name", exact=True).fill("Sample Successor")
    page.get_by_label("Reason").fill("Handover form")
    press(page, "Show the effect")
    expect(page.locator("#effect")).to_contain_text("42.34")  # 2,000 × 0.07 × 1.21 − 2 × 63.53
    assert len(business.invoices()) == 2
    press(page, "Confirm the change")
    expect(page.get_by_text("This is the new tenant's contract")).to_be_visible()

    page.goto(admin_url(Reading.objects.latest("read_at")))
    page.fill("[name=energy]", "1800")
    page.click("[name=_save]")
    page.get_by_role("link", name="Start and search").click()
    follow(page, "1 correction due")
    expect(page.locator("#result_list")).to_contain_text("25.40")  # 1,800 × 0.07 × 1.21 − 2 × 63.53
    follow(page, "Correct them in one run")
    page.get_by_label("Reason").fill("The reading was mistyped")
    press(page, "Show the effect")
    expect(page.locator("#effect")).to_contain_text("16.94")
    press(page, "Start the run")
    expect(page.locator(".hl-badge.finished")).to_be_visible()

    assert [one["gross"] for one in business.invoices()] == ["63.53", "63.53", "42.34", "-42.34", "25.40"]
