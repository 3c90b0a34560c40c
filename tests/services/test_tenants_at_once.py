import psycopg

from tests.business import contract_row
from tests.services.servers import wait_until

WAITING = "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'"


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
