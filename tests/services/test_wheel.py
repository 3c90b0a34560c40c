import re
import subprocess
import sys
from zipfile import ZipFile

import requests

from tests.documents.reading import pdf_text
from tests.installation import ROOT
from tests.services.installed import Installed, Service
from tests.services.servers import free_port

PACKAGES = ["billing", "config", "customers", "tariffs", "templates"]


def _sources(*listing):
    listed = subprocess.run(["git", *listing, *PACKAGES], cwd=ROOT, capture_output=True, text=True, check=True)
    return {name for name in listed.stdout.splitlines() if not name.endswith(".po")}


def _packed(wheel):
    with ZipFile(wheel) as content:
        return {name for name in content.namelist() if ".dist-info/" not in name}


def test_wheel_holds_every_file_of_the_product_and_no_other(wheel):
    assert _packed(wheel) == _sources("ls-files", "--cached", "--others", "--exclude-standard")


def test_git_url_gives_every_committed_file(tmp_path):
    build = [sys.executable, "-m", "pip", "wheel", "--no-deps", f"git+{ROOT.as_uri()}"]
    subprocess.run(build, cwd=tmp_path, check=True)

    (wheel,) = tmp_path.glob("heatledger-*.whl")
    assert _packed(wheel) == _sources("ls-tree", "-r", "--name-only", "HEAD")


def _logged_in(site, output, username):
    browser = requests.Session()
    browser.get(f"{site}/accounts/login/")
    password = re.search(rf"^  {username} +(\S+)", output, re.MULTILINE)[1]
    form = {"login": username, "password": password, "csrfmiddlewaretoken": browser.cookies["csrftoken"]}
    page = browser.post(f"{site}/accounts/login/", form)
    parts = re.findall(r'(?:href|src)="(/static/[^"]+)"', page.text)
    assert {browser.get(site + part).status_code for part in parts} == {200}
    return browser, page, parts


def test_installed_demo_serves_the_admin_the_portal_and_a_pdf(wheel, tmp_path, redis_server):
    port = free_port()
    site = f"http://127.0.0.1:{port}"
    installed = Installed(wheel, tmp_path, HOME=str(tmp_path), HEATLEDGER_DATA="", REDIS_URL=redis_server.url)

    with Service(installed, "demo", ["heatledger", "demo", "--port", port], "The admin is at") as demo:
        _, start_page, parts = _logged_in(site, demo.log, "admin")
        assert start_page.url == f"{site}/admin/"
        assert "/static/heatledger/admin.css" in parts

        customer, overview, parts = _logged_in(site, demo.log, "de-berlin")
        assert "Übersicht" in overview.text
        assert "/static/heatledger/portal.css" in parts
        bill = re.search(r'href="(/portal/bills/\d+/)"', overview.text)[1]
        link = re.search(r'href="([^"]+pdf[^"]*)"', customer.get(site + bill).text)[1]
        (tmp_path / "bill.pdf").write_bytes(customer.get(site + link).content)

    assert "Schule Oktoberjahr" in pdf_text(tmp_path / "bill.pdf")
    assert b"SourceSansPro" in (tmp_path / "bill.pdf").read_bytes()
    assert (tmp_path / ".heatledger/heatledger.sqlite3").exists()
    assert redis_server.queued() == 0  # the queue is some real installation's
