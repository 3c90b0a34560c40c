from typing import Any

from django.db import migrations

SERVICES = ("heat", "hot_water")


def add(apps: Any, editor: Any) -> None:
    """A range of one stands in for the connection's equality, which would need the btree_gist extension."""
    if editor.connection.vendor == "postgresql":
        for service in SERVICES:
            editor.execute(
                f"ALTER TABLE customers_contract ADD CONSTRAINT one_{service}_contract_at_a_time EXCLUDE USING gist "
                "(int8range(connection_id, connection_id, '[]') WITH &&, daterange(start_date, end_date, '[]') WITH &&) "
                f"WHERE (service = '{service}')"
            )


def remove(apps: Any, editor: Any) -> None:
    if editor.connection.vendor == "postgresql":
        for service in SERVICES:
            editor.execute(f"ALTER TABLE customers_contract DROP CONSTRAINT one_{service}_contract_at_a_time")


class Migration(migrations.Migration):
    dependencies = [("customers", "0002_initial")]
    operations = [migrations.RunPython(add, remove)]
