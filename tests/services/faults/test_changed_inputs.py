"""What changes during a run is in an invoice whole or not at all, and corrections bring the rest in line."""

import psycopg
import pytest

from benchmarks import city
from tests.services.faults.town import CONTRACTS, SETTLEMENT, assert_whole, outcome_of

# In Brugge: one in a chunk that is issued, one in the chunk at the gate, and one still to come.
BEFORE, DURING, AFTER = 52, 252, 452
MEND_PRICE = """
from django.utils import timezone
from tariffs.audit import Actor
from tariffs.models import TariffVersion
from tariffs.operations.drafts import copy_version
from tariffs.operations.publishing import publish_all
by, old = Actor(None, "A mistyped ceiling"), TariffVersion.objects.get(tariff__code="be-brugge")
new = copy_version(old, name="mended", start_date=old.start_date, end_date=old.end_date, supersede=True, by=by)
new.checks.all().delete()
new.parameters.filter(name="ceiling").update(value="6.90")
publish_all([new], at=timezone.now(), by=by)
"""


def publish_a_price(installation):
    installation.command("shell", "--command", MEND_PRICE)


def correct_readings(installation):
    meters = {f"M{position:07}" for position in (BEFORE, DURING, AFTER)}
    closing = {row["meter"]: row for row in city.readings(CONTRACTS) if row["meter"] in meters}
    rows = [row | {"energy": int(row["energy"]) + 100} for row in closing.values()]
    assert "3 changed" in installation.command("import_readings", city.write(installation.folder / "new.csv", rows)).out


@pytest.mark.parametrize("change", [publish_a_price, correct_readings])
def test_inputs_that_change_during_a_run_end_as_if_they_had_come_first(
    installation, database_url, gate, start_worker, start_command, undisturbed, change
):
    old, new = undisturbed(SETTLEMENT), undisturbed(SETTLEMENT, change)
    gate.close_on(DURING)
    start_worker()
    clerk = start_command(*SETTLEMENT)
    gate.reached()

    change(installation)
    gate.open()

    assert installation.finish(clerk).status == 0
    with psycopg.connect(database_url, autocommit=True) as database:
        assert_whole(database)
        assert all(old[f"H{position:07}"] != new[f"H{position:07}"] for position in (BEFORE, DURING, AFTER))
        items = "billing_runitem item JOIN billing_invoice ON item.id = item_id AND kind = 'settlement'"
        chunks = dict(database.execute(f"SELECT connection_code, chunk FROM {items}").fetchall())
        assert [chunks[f"H{position:07}"] for position in (BEFORE, DURING, AFTER)] == [0, 2, 3]
        assert outcome_of(database, "settlement") == {code: (old if chunks[code] <= 2 else new)[code] for code in old}

        installation.command("bill", "corrections", "--reason", "Changed during the run", "--date", "2023-01-17")

        corrected = outcome_of(database, "settlement", "credit_note")
    assert {code: [tuple(map(sum, zip(*amounts, strict=True)))] for code, amounts in corrected.items()} == new
