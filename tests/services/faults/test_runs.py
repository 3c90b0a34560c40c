"""Each fault strikes in the middle of a run, which must still end as if nothing had happened."""

import json
import os
import re
import signal
import sqlite3
from contextlib import closing
from pathlib import Path

import psycopg
import pytest
import redis

from tests.installation import Installation
from tests.services.faults.town import ADVANCES, CONTRACTS, SETTLEMENT, SMALL_CHUNKS, assert_whole, fill, outcome_of
from tests.services.servers import wait_until

MIDWAY, LAST = 250, CONTRACTS - 1
ALL_ISSUED = f"{CONTRACTS} issued, 0 held"


@pytest.fixture
def assert_undisturbed(database_url, undisturbed):
    def check(run):
        with psycopg.connect(database_url, autocommit=True) as database:
            unfinished = "SELECT 1 FROM billing_run WHERE state IN ('queued', 'running')"
            wait_until(lambda: not database.execute(unfinished).fetchall(), "the end of the run")
            assert_whole(database)
            assert outcome_of(database, "advance", "settlement") == undisturbed(run)

    return check


def logged(worker, message):
    entries = (json.loads(line) for line in worker.log.splitlines() if line.startswith("{"))
    return [entry for entry in entries if entry["message"] == message]


@pytest.mark.parametrize(("run", "position"), [(ADVANCES, LAST), (SETTLEMENT, MIDWAY)], ids=["advances", "settlement"])
def test_beat_picks_up_the_run_of_a_killed_worker(
    request, installation, gate, start_worker, start_command, start_beat, assert_undisturbed, sql, run, position
):
    sql("DELETE FROM billing_delivery")  # or beat might have the worker mail them first
    gate.close_on(position)
    worker, clerk = start_worker(), start_command(*run)
    gate.reached()

    clerk.kill()
    worker.kill()
    gate.open()
    request.getfixturevalue("impatient")  # only now, or the clerk might have queued the run again
    successor = start_worker()
    start_beat()

    assert_undisturbed(run)
    assert {entry["run"] for entry in logged(successor, "Run stalled")} == {2}
    assert "no difference and no gap" in installation.command("verify").out


def test_chunk_goes_back_to_the_queue_when_only_its_process_is_killed(
    installation, gate, start_worker, start_command, assert_undisturbed
):
    del installation.environment["HEATLEDGER_CHUNK_SIZE"]  # so that one fault strikes chunks of the usual size
    gate.close_on(LAST)
    worker, clerk = start_worker("prefork"), start_command(*SETTLEMENT)
    gate.reached()

    (child,) = Path(f"/proc/{worker.process.pid}/task/{worker.process.pid}/children").read_text().split()
    os.kill(int(child), signal.SIGKILL)
    gate.open()

    assert ALL_ISSUED in installation.finish(clerk).out
    assert_undisturbed(SETTLEMENT)


def test_run_goes_on_when_redis_comes_back_without_its_queue(
    impatient, installation, gate, redis_server, start_worker, start_command, assert_undisturbed, sql
):
    gate.close_on(MIDWAY)
    start_worker()
    clerk = start_command(*SETTLEMENT)
    gate.reached()
    assert redis_server.queued()

    redis_server.kill()
    redis_server.start()
    gate.open()

    assert ALL_ISSUED in installation.finish(clerk).out
    assert_undisturbed(SETTLEMENT)
    assert sql("SELECT 1 FROM billing_historicalrun WHERE history_change_reason LIKE '%stalled%'")


@pytest.mark.parametrize("how", ["dropped", "crashed"])
def test_run_goes_on_when_the_database_drops_every_connection(
    installation, gate, start_worker, start_command, assert_undisturbed, sql, how
):
    sql("CHECKPOINT")  # or recovery would replay the cloning of the database, and so set its sequences back
    gate.close_on(MIDWAY)
    worker, clerk = start_worker(), start_command(*SETTLEMENT)
    backend = gate.reached()

    if how == "dropped":
        assert gate.drop_other_connections() >= 2  # the worker's and the clerk's
        gate.open()
    else:
        os.kill(backend, signal.SIGKILL)  # PostgreSQL then ends all others, the gate's too, and recovers from its log

    assert ALL_ISSUED in installation.finish(clerk).out
    assert_undisturbed(SETTLEMENT)
    assert " retry: " in worker.log


def test_tasks_delivered_twice_bill_once(
    installation, gate, redis_server, start_worker, start_command, assert_undisturbed
):
    gate.close_on(MIDWAY)
    workers, clerk = [start_worker()], start_command(*SETTLEMENT)
    gate.reached()

    with redis.Redis.from_url(redis_server.url) as client:
        in_hand = [json.dumps(json.loads(entry)[0]) for entry in client.hvals("unacked")]
        assert in_hand
        again = [*client.lrange("billing", 0, -1), *in_hand]
        client.rpush("billing", *again)
    workers.append(start_worker())
    wait_until(lambda: "bill_chunk" in workers[1].log, "the second worker to take the same chunk")
    gate.open()

    assert ALL_ISSUED in installation.finish(clerk).out
    assert_undisturbed(SETTLEMENT)
    wait_until(lambda: sum(worker.succeeded("bill_chunk") for worker in workers) == 6 + len(again), "every delivery")
    assert sorted(entry["chunk"] for worker in workers for entry in logged(worker, "Chunk billed")) == [*range(6)]


@pytest.mark.parametrize("workers", [2, 0], ids=["through workers", "each by itself"])
def test_same_run_from_six_processes_bills_once(
    installation, redis_server, start_worker, start_command, assert_undisturbed, sql, workers
):
    if not workers:
        del installation.environment["REDIS_URL"]
    # Held at the contracts' locks, all have planned the whole run before any has issued anything.
    sql("BEGIN; SELECT 1 FROM customers_contract FOR NO KEY UPDATE")
    clerks = [start_command(*ADVANCES) for _ in range(6)]
    if workers:
        wait_until(lambda: redis_server.queued() == 6, "six runs")
    for _ in range(workers):
        start_worker()
    waiting = "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'"
    wait_until(lambda: sql("SELECT pg_stat_clear_snapshot()") and sql(waiting) == [(workers or 6,)], "all to meet")
    sql("COMMIT")

    reports = [installation.finish(clerk) for clerk in clerks]

    assert [report.status for report in reports] == [0] * 6
    assert sum(int(re.search(r"(\d+) issued, 0 held", report.out)[1]) for report in reports) == CONTRACTS
    assert_undisturbed(ADVANCES)


def test_sqlite_survives_a_killed_run(tmp_path, undisturbed):
    installation = Installation(tmp_path, **SMALL_CHUNKS)
    installation.command("migrate")
    installation.command("load_samples")
    fill(installation)
    with closing(sqlite3.connect(tmp_path / "heatledger.sqlite3", timeout=0, isolation_level=None)) as database:
        endless = "SELECT count(*) FROM customers_reading a, customers_reading b, customers_reading c"
        stop = f"WHEN NEW.connection_code = 'H{MIDWAY:07}' BEGIN {endless}; END"
        database.execute(f"CREATE TRIGGER gate AFTER INSERT ON billing_invoice {stop}")
        with installation.start(*SETTLEMENT) as clerk:
            try:
                wait_until(lambda: is_writing_after(database, invoices=CONTRACTS + 200), "the third chunk")
            finally:
                clerk.kill()
        database.execute("DROP TRIGGER gate")

        assert ALL_ISSUED in installation.command("bill", "resume", 2).out
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        assert_whole(database)
        assert outcome_of(database, "settlement") == undisturbed(SETTLEMENT)
    assert "no difference and no gap" in installation.command("verify").out


def is_writing_after(database, invoices):
    try:
        if database.execute("SELECT count(*) FROM billing_invoice").fetchone() != (invoices,):
            return False
    except sqlite3.OperationalError:
        return False
    try:
        database.executescript("BEGIN IMMEDIATE; ROLLBACK")
    except sqlite3.OperationalError:
        return True
    return False


def test_run_interrupted_by_hand_waits_to_be_resumed(installation, gate, start_command, assert_undisturbed, sql):
    del installation.environment["REDIS_URL"]
    gate.close_on(MIDWAY)
    clerk = start_command(*SETTLEMENT)
    gate.reached()

    clerk.send_signal(signal.SIGINT)

    assert "Go on with: bill resume 2" in installation.finish(clerk).err
    assert sql("SELECT state FROM billing_run WHERE id = 2") == [("failed",)]
    gate.open()
    installation.command("bill", "resume", 2)
    assert_undisturbed(SETTLEMENT)


def test_run_on_workers_stops_after_the_chunk_in_hand_and_a_new_one_bills_the_rest(
    installation, gate, start_worker, start_command, undisturbed, database_url, sql
):
    gate.close_on(MIDWAY)
    start_worker()
    clerk = start_command(*SETTLEMENT)
    gate.reached()

    colleague = start_command("bill", "stop", 2, "--reason", "Wrong year")
    waiting = "SELECT 1 FROM pg_locks WHERE locktype = 'transactionid' AND NOT granted"
    wait_until(lambda: sql(waiting), "the stop to wait for the chunk")
    gate.open()

    assert "300 issued, 0 held, stopped short of the rest" in installation.finish(colleague).out
    assert "Run 2 was stopped" in installation.finish(clerk).err
    assert f"{CONTRACTS - 300} issued, 0 held, 300 already billed" in installation.command(*SETTLEMENT).out
    with psycopg.connect(database_url) as database:
        assert outcome_of(database, "settlement") == undisturbed(SETTLEMENT)
    assert "no difference and no gap" in installation.command("verify").out
