from typing import Any

from django.db import migrations

KINDS = ("advance", "use")


def add(apps: Any, editor: Any) -> None:
    """A range of one stands in for the contract's equality, which would need the btree_gist extension."""
    if editor.connection.vendor == "postgresql":
        for kind in KINDS:
            editor.execute(
                f"ALTER TABLE billing_billedperiod ADD CONSTRAINT no_{kind}_billed_twice EXCLUDE USING gist "
                "(int8range(contract_id, contract_id, '[]') WITH &&, daterange(start_date, end_date, '[]') WITH &&) "
                f"WHERE (kind = '{kind}')"
            )


def remove(apps: Any, editor: Any) -> None:
    if editor.connection.vendor == "postgresql":
        for kind in KINDS:
            editor.execute(f"ALTER TABLE billing_billedperiod DROP CONSTRAINT no_{kind}_billed_twice")


class Migration(migrations.Migration):
    dependencies = [("billing", "0002_initial")]
    operations = [migrations.RunPython(add, remove)]
