"""Follows docs/getting-started.md: its files, its commands, and its tables typed into the admin's forms."""

import re
import shlex
from pathlib import Path

from django.urls import reverse

from billing.models import NumberSeries, Run
from tariffs.models import Supplier, VatRate
from tests.clerk import flags
from tests.tariffs.pages import fields_of

GUIDE = (Path(__file__).parents[2] / "docs" / "getting-started.md").read_text(encoding="utf-8")
FORMS = {"Suppliers": Supplier, "VAT rates": VatRate, "Number series": NumberSeries}


def add(client, model, typed):
    """Finds each field by its label, and each choice by its words."""
    address = reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_add")
    page = client.get(address)
    fields, values = {field.label: field for field in page.context["adminform"].form}, fields_of(page)
    for label, text in typed:
        choices = {str(words): str(value) for value, words in getattr(fields[label].field, "choices", ())}
        values[fields[label].name] = choices[text] if choices else "" if text == "No" else text
    assert client.post(address, values).status_code == 302


def follow(step, client, command):
    if typed := re.findall(r"^\| (.+) \| (.+) \|$", step.partition("| Field | Example |")[2], re.MULTILINE):
        add(client, FORMS[re.search(r"Under \*\*(.+?)\*\*", step)[1]], typed)
    for name, content in re.findall(r"this\s+as\s+`([\w.]+)`.*?```\w+\n(.*?)```", step, re.DOTALL):
        Path(name).write_text(content, encoding="utf-8")
    for line in re.findall(r"^heatledger (.+)$", step, re.MULTILINE):
        # PostgreSQL does not count from 1 again for each test.
        yield command(*shlex.split(line.replace("issue 1", f"issue {getattr(Run.objects.first(), 'pk', '')}")))


def test_supplier_changes_over_in_april_and_settles_the_whole_year(business, admin_client, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    _, _first_user, *steps = re.split(r"^## ", GUIDE, flags=re.MULTILINE)
    assert "Towards the first invoice" in admin_client.get(reverse("admin:index")).text

    said = "".join(one.out + one.err for step in steps for one in follow(step, admin_client, business.command))

    assert "478.11 EUR net, 121.89 VAT, 600.00 in all" in said
    assert {one["number"]: one.amounts for one in business.invoices()} == {
        "F2025-0007": ("95.62", "24.38", "120.00"),
        "F2025-0008": ("62.50", "15.94", "78.44"),
    }
    assert {one["issue_date"] for one in business.invoices()} == {"2025-04-01"}
    assert "Towards the first invoice" not in admin_client.get(reverse("admin:index")).text
    assert flags("missed", "2025-04-02") == {}

    business.advances(2025, first=3)  # March once more, which must bill nothing
    business.readings("M-1", {"2026-01-01": 64200 + 11000})
    business.readings("M-2", {"2026-01-01": 8100 + 5500})
    business.settle(2025)

    # 180.00 + 1,045.00 with 312.38 VAT, less twelve times 95.62 + 24.38
    assert business.settlement(connection="H-1").amounts == ("77.56", "19.82", "97.38")
    # 25.5% of 63.75 is 16.26, so this is right only with the 16.25 that the old invoices carried.
    assert business.settlement(connection="H-2").amounts == ("-51.25", "-13.07", "-64.32")
    assert "20 invoices verified" in business.command("verify").out
