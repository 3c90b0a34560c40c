from django.urls import reverse
from playwright.sync_api import expect

from tests.browser.steps import follow, press

FILE = "meter;read_at;energy\nA;15.01.2022;40000,5\nA;15.02.2022;41700,5\nA;15.03.2022;4320,5\nA;15.04.2022;44500,5\n"


def test_clerk_uploads_a_file_corrects_its_doubtful_reading_and_sees_the_right_use(page_of, admin_user, business):
    business.contract("A")
    page = page_of(admin_user)
    page.goto(reverse("admin:customers_import_add"))
    page.select_option("[name=kind]", "readings")
    page.set_input_files("[name=file]", {"name": "spring.csv", "mimeType": "text/csv", "buffer": FILE.encode()})
    page.locator("form button.primary").click()
    press(page, "Import")
    expect(page.locator(".hl-note")).to_contain_text("review")

    page.get_by_role("link", name="Readings to review").first.click()
    follow(page, "A")
    expect(page.get_by_role("status")).to_contain_text("lower than before")
    expect(page.locator(".hl-plot circle")).to_have_count(4)
    expect(page.locator("td strong")).to_have_text(["", "1,700 kWh", "", "2,800 kWh"])

    page.get_by_label("The right value").fill("43200.5")
    press(page, "Correct it")
    expect(page.locator("td strong")).to_have_text(["", "1,700 kWh", "1,500 kWh", "1,300 kWh"])
    follow(page, "Back to the queue")
    expect(page.get_by_role("link", name="A", exact=True)).to_have_count(0)
