import re

from billing.operations.runs import CHUNK_SIZE
from tests.business import contract_row
from tests.services.servers import wait_until

HOUSES = CHUNK_SIZE + 20


def test_workers_bill_each_house_once_when_two_clerks_start_the_same_run(
    business, installation, redis_server, start_command, start_worker, sql
):
    business.contracts([contract_row(f"H{number}") for number in range(HOUSES)])

    clerks = [start_command("bill", "advances", "--month", "2022-01") for _ in range(2)]
    wait_until(lambda: redis_server.queued() == 2 or any(clerk.poll() is not None for clerk in clerks), "both runs")
    assert sql("SELECT state FROM billing_run") == [("queued",), ("queued",)]
    assert sql("SELECT id FROM billing_invoice") == []

    # Held at the contracts' locks, both workers get into a chunk before either has issued anything.
    sql("BEGIN; SELECT 1 FROM customers_contract FOR NO KEY UPDATE")
    workers = [start_worker(), start_worker()]
    waiting = "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'"
    wait_until(lambda: sql("SELECT pg_stat_clear_snapshot()") and sql(waiting) == [(2,)], "both workers")
    sql("COMMIT")
    reports = [installation.finish(clerk) for clerk in clerks]

    assert [report.status for report in reports] == [0, 0]
    assert sum(int(re.search(r"(\d+) issued, 0 held", report.out)[1]) for report in reports) == HOUSES
    wait_until(lambda: sum(worker.succeeded("bill_chunk") for worker in workers) == 4, "two chunks of each run")
    assert all(worker.succeeded("bill_chunk") for worker in workers)
    invoices = business.invoices()
    assert [one["number"] for one in invoices] == [f"BE-{counter:06}" for counter in range(1, HOUSES + 1)]
    assert len({one["connection"] for one in invoices}) == HOUSES
    assert {one["gross"] for one in invoices} == {"63.53"}
    assert "no difference and no gap" in business.command("verify").out
