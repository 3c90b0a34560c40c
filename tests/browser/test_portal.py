import re
from datetime import timedelta

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.utils import timezone
from playwright.sync_api import expect

from billing.models import AdvancePlan
from customers.models import Reading, User
from tests.browser.steps import follow, press
from tests.documents.reading import pdf_text


def look(page):
    """No serious finding, and nothing that makes the page scroll sideways."""
    page.wait_for_load_state()  # axe does not wait, and would judge half a page or fail on an empty one
    found = Axe().run(page).response["violations"]
    assert [(one["id"], one["nodes"][0]["html"]) for one in found if one["impact"] in ("serious", "critical")] == []
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url


@pytest.mark.parametrize("width", [360, 1280])
def test_from_invitation_to_a_settlement_a_reading_and_a_new_advance(business, page_of, mailoutbox, width):
    business.contract("A", email="a@customer.example", language="en")
    business.advances(2022)
    business.readings("A", {"2022-01-01": 0, "2022-04-01": 4000, "2023-01-01": 10000})
    business.settle(2022)
    page = page_of(User.objects.create_superuser("chief"))
    page.goto("/admin/customers/customer/")
    follow(page, "C-A")
    follow(page, "Invite to the portal")
    press(page, "Invite")
    expect(page.get_by_text("Invited: 1.")).to_be_visible()
    page.context.clear_cookies()
    page.set_viewport_size({"width": width, "height": 800})

    page.goto("/")
    look(page)
    page.goto(re.search(r"http://\S+", mailoutbox[0].body)[0])
    look(page)
    for field in page.locator("[type=password]").all():
        field.fill("a long sample phrase")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name="Overview")).to_be_visible()
    look(page)

    follow(page, "Why this amount?")
    page.locator("summary").first.press("Enter")
    expect(page.get_by_text("4,000 kWh × 7.00 ct")).to_be_visible()
    expect(page.get_by_text("to 10,000 kWh on 1 January 2023").first).to_be_visible()
    look(page)
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the PDF").click()
    assert "To pay € 92.56" in pdf_text(download.value.path())

    for name in ("Bills", "Use", "Prices", "Settings", "Two-factor login", "Cost calculator"):
        follow(page, name)
        look(page)
    page.goto("/calculator/be-brugge/?energy=9000&unit=kWh&input_dwelling=house")
    look(page)

    page.goto("/portal/")
    follow(page, "Give a reading")
    look(page)
    page.get_by_label("What the meter shows").fill("40000")
    page.get_by_label("Date").fill(str(timezone.localdate() - timedelta(days=1)))
    press(page, "Send")
    expect(page.get_by_text("We have noted 40,000 kWh.")).to_be_visible()

    follow(page, "Change your advance")
    page.get_by_label("New amount a month").fill("5")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("lies outside")
    look(page)
    page.get_by_label("New amount a month").fill("63.60")
    page.keyboard.press("Enter")
    expect(page.get_by_text("€ 63.60")).to_be_visible()
    assert (str(AdvancePlan.objects.first().net), Reading.objects.filter(origin="customer").count()) == ("60.00", 1)
