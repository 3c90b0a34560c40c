import sqlite3
from contextlib import closing

import pytest

from billing.demo.real_data import refuse_real_data
from customers.models import Customer, User
from tariffs.models import Supplier, Tariff
from tests.installation import Installation


def test_command_before_the_database_is_set_up_says_what_to_do(tmp_path):
    assert "migrate" in Installation(tmp_path).command("verify", refused=True).err


def _customer(number="1001", name="Somebody"):
    Customer.objects.create(number=number, name=name, street="Street 1", postcode="1000", city="Town", country="BE")


REAL = {
    "customers": _customer,
    "users": lambda: User.objects.create_superuser("chief"),
    "suppliers": lambda: Supplier.objects.create(code="own", name="Own", country="BE", currency="EUR"),
    "tariffs": lambda: Tariff.objects.create(code="own", name="Own", supplier=Supplier.objects.get(code="be")),
}


@pytest.mark.parametrize("beside_a_demo", [False, True])
@pytest.mark.parametrize("kind", REAL)
def test_demo_refuses_a_database_with_real_records_and_adds_no_login(command, kind, beside_a_demo):
    if beside_a_demo:
        _customer("DEMO-01", "Somebody (sample)")
    refuse_real_data()
    REAL[kind]()

    assert f"has {kind} of its own" in command("demo", "--no-serve", refused=True).refusal
    assert not User.objects.exclude(username="chief").exists()


def test_demo_does_not_take_a_real_login_called_admin_for_its_own(command):
    User.objects.create_superuser("admin")

    assert "has users of its own" in command("demo", "--no-serve", refused=True).refusal


@pytest.mark.parametrize(("table", "kind"), [("customers_user", "users"), ("of_another_program", "tables")])
def test_demo_refuses_before_it_migrates(tmp_path, table, kind):
    with closing(sqlite3.connect(tmp_path / "old.sqlite3")) as database:
        database.executescript(f"CREATE TABLE {table} (id); INSERT INTO {table} VALUES (1)")
        installation = Installation(tmp_path, DATABASE_URL=f"sqlite:///{tmp_path}/old.sqlite3")

        assert f"has {kind} of its own" in installation.command("demo", "--no-serve", refused=True).err
        assert database.execute("SELECT name FROM sqlite_master").fetchall() == [(table,)]
