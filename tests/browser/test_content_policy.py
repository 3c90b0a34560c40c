from playwright.sync_api import expect

from customers.models import User
from tests.browser.conftest import PASSWORD


def test_pages_with_styles_and_scripts_of_their_own_work_and_an_inline_script_does_not(page_of, errors):
    page = page_of(User.objects.create_superuser("chief"))

    page.goto("/prices/be-brugge/?on=2022-01-01")
    expect(page.locator("header")).to_have_css("border-bottom-width", "3px")
    page.goto("/api/v1/docs/")
    expect(page.get_by_text("/api/v1/quotes/")).to_be_visible(timeout=60_000)
    page.goto("/accounts/two-factor/totp/activate/")
    page.fill("[name=password]", PASSWORD)
    page.keyboard.press("Enter")
    expect(page.locator("main img")).not_to_have_js_property("naturalWidth", 0, timeout=60_000)
    page.goto("/admin/customers/import/add/")
    assert errors == []

    with page.expect_console_message():
        page.evaluate("document.body.append(Object.assign(document.createElement('script'), {text: 'ran = true'}))")
    assert page.evaluate("window.ran") is None
    assert "Content Security Policy" in errors.pop()
