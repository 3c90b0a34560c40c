import shutil
from contextlib import closing

import pytest
from django.db import connections
from playwright.sync_api import expect, sync_playwright

PASSWORD = "for the browser"
expect.set_options(timeout=30_000)  # as for actions: a busy machine must not fail a test


@pytest.fixture(scope="package")
def chromium(django_db_setup, live_server):
    """Django takes Playwright's event loop for asynchronous code, so it must not outlast these tests."""
    path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if path is None:
        pytest.skip("No Chromium on the PATH.")
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "true")
        with closing(playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])) as launched:
            yield launched
        connections.close_all()  # inside the loop, Django opened connections of their own


@pytest.fixture
def browser(chromium, committing_db):
    yield chromium
    for window in chromium.contexts:
        window.close()


@pytest.fixture
def errors():
    """What any window's console reports fails the test. That includes a breach of the content security policy."""
    reported = []
    yield reported
    assert reported == []


@pytest.fixture
def page_of(live_server, browser, errors):
    """Logs a user in, in a window of their own."""

    def log_in(user):
        user.set_password(PASSWORD)
        user.save()
        page = browser.new_context(base_url=live_server.url, viewport={"width": 1400, "height": 900}).new_page()
        page.on("console", lambda message: errors.append(message.text) if message.type == "error" else None)
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.goto("/admin/")
        page.fill("[name=login]", user.username)
        page.fill("[name=password]", PASSWORD)
        page.keyboard.press("Enter")
        page.wait_for_url("/admin/")
        return page

    return log_in
