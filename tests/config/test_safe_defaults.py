import json
import re

from tests.installation import ROOT, Installation

_VISIT = """
import json
from django.test import Client
plain, secure = (
    Client(headers={"Host": "localhost", "X-Forwarded-Proto": scheme}).get("/accounts/logout/?language=nl")
    for scheme in ("http", "https")
)
print(json.dumps([plain["Location"], dict(secure.headers), secure.cookies.output()]))
"""


def test_default_settings_pass_the_deployment_check_with_a_key_of_their_own(tmp_path):
    folders = tmp_path / "one", tmp_path / "another"

    assert "no issues (0 silenced)" in Installation(folders[0]).command("check", "--deploy").out
    Installation(folders[1]).command("help", "check")
    assert len({(folder / "secret_key").read_text() for folder in folders}) == 2
    assert (folders[0] / "secret_key").stat().st_mode & 0o077 == 0


def test_behind_a_proxy_only_https_is_served(tmp_path):
    shown = Installation(tmp_path, HEATLEDGER_PROXIES="1").command("shell", "--no-imports", "--command", _VISIT).out

    sent_to, headers, cookies = json.loads(shown)
    assert sent_to.startswith("https://localhost/accounts/logout/")
    assert headers["Strict-Transport-Security"].startswith("max-age=15552000")
    assert "Secure" in cookies


def test_chunk_size_that_would_bill_nobody_is_refused(tmp_path):
    installation = Installation(tmp_path, HEATLEDGER_CHUNK_SIZE="0")

    assert "HEATLEDGER_CHUNK_SIZE is at least 1" in installation.command("check", refused=True).err


def test_only_the_admin_may_evaluate_and_no_page_may_run_an_inline_script(client, db):
    def scripts(path):
        return set(re.search(r"script-src ([^;]+)", client.get(path)["Content-Security-Policy"])[1].split())

    assert scripts("/admin/") == {"'self'", "'unsafe-eval'"}
    for path in ("/accounts/login/", "/portal/", "/prices/", "/api/v1/docs/", "/nowhere/"):
        assert scripts(path) == {"'self'"}, path


def test_no_template_holds_a_script_that_the_policy_would_block():
    """The browser tests do not open every page."""
    inline = re.compile(r"<script(?![^>]* (src=|type=.application/json))|\son[a-z]+=|javascript:")

    assert [path.name for path in (ROOT / "templates").rglob("*.html") if inline.search(path.read_text())] == []
