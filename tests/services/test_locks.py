import psycopg

from tests.business import contract_row
from tests.services.servers import wait_until

WAITING = "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'"
FREE_CONTRACTS = "SELECT 1 FROM customers_contract FOR NO KEY UPDATE SKIP LOCKED"


def test_final_bill_waits_for_whoever_is_billing_the_next_tenant(installation, business, database_url, sql):
    del installation.environment["REDIS_URL"]
    tenants = [contract_row("A", end="2022-03-31"), contract_row("A", start="2022-04-01", customer_number="C-NEXT")]
    business.contracts(tenants)
    business.readings("A", {"2022-01-01": 0, "2022-04-01": 4000})

    with psycopg.connect(database_url) as other:
        other.execute("SELECT 1 FROM customers_contract WHERE end_date IS NULL FOR NO KEY UPDATE")
        clerk = installation.start("bill", "settlement", "--year", "2022", "--date", "2022-04-02")
        wait_until(lambda: sql(WAITING), "the run to wait")
        assert sql("SELECT 1 FROM billing_invoice") == []

    assert "1 issued, 0 held" in installation.finish(clerk).out


def test_notices_wait_for_a_move_without_holding_its_contracts(installation, business, database_url, sql):
    business.contract("A", "se-haninge")

    with psycopg.connect(database_url) as move:
        move.execute("SELECT 1 FROM customers_connection FOR NO KEY UPDATE")
        night = installation.start("keep_subscriptions", "--date", "2022-11-01")
        wait_until(lambda: sql(WAITING), "the notices to wait")
        assert move.execute(FREE_CONTRACTS).fetchall() == [(1,)]

    assert "No recommendation for A" in installation.finish(night).out


def test_entitlements_lock_contracts_in_the_order_that_a_run_does(installation, business, database_url, sql):
    business.contracts([contract_row("A"), contract_row("B")])
    rows = [{"customer_number": "C-A", "from": "2022-06-01"}, {"customer_number": "C-B", "from": "2022-02-01"}]

    with psycopg.connect(database_url) as run:
        run.execute("SELECT 1 FROM customers_contract ORDER BY id LIMIT 1 FOR NO KEY UPDATE")
        clerk = installation.start("import_entitlements", business.file(rows))
        wait_until(lambda: sql(WAITING), "the import to wait")
        assert run.execute(FREE_CONTRACTS).fetchall() == [(1,), (1,)]

    assert "2 new" in installation.finish(clerk).out
