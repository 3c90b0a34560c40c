"""A town on all five tariffs that takes several chunks to bill, and what must hold once it is billed."""

from collections import defaultdict

from benchmarks import city
from tests.services.servers import wait_until

CONTRACTS = 520
SMALL_CHUNKS = {"HEATLEDGER_CHUNK_SIZE": "100"}
ADVANCES = ("bill", "advances", "--month", "2022-05", "--date", "2022-05-01")
SETTLEMENT = ("bill", "settlement", "--year", "2022", "--date", "2023-01-16")


def fill(installation):
    folder = installation.folder
    installation.command("import_contracts", city.write(folder / "contracts.csv", city.contracts(CONTRACTS)))
    installation.command("import_readings", city.write(folder / "readings.csv", city.readings(CONTRACTS)))
    installation.command("bill", "advances", "--month", "2022-04", "--date", "2022-04-01")


def outcome_of(database, *kinds):
    """For each connection, the net and VAT of each invoice issued after the town was filled."""
    query = "SELECT connection_code, kind, net, vat FROM billing_invoice WHERE issue_date > '2022-04-01' ORDER BY id"
    outcome = defaultdict(list)
    for connection, kind, net, vat in database.execute(query).fetchall():
        assert kind in kinds
        outcome[connection].append((net, vat))
    return dict(outcome)


def assert_whole(database):
    """One invoice for each contract on top of April's, no draft, numbers without a gap, and every run finished."""
    each = "SELECT count(*), count(number) FROM billing_invoice GROUP BY contract_id"
    assert database.execute(each).fetchall() == [(2, 2)] * CONTRACTS
    for series, issued in database.execute("SELECT id, issued FROM billing_numberseries").fetchall():
        counters = database.execute(f"SELECT counter FROM billing_invoice WHERE series_id = {series} ORDER BY 1")
        assert [counter for (counter,) in counters] == list(range(1, issued + 1))
    assert database.execute("SELECT DISTINCT state FROM billing_run").fetchall() == [("finished",)]


class Gate:
    """Stops the chunk of one contract at the worst moment: numbers taken, invoices written, nothing committed."""

    def __init__(self, connection):
        self._connection = connection

    def close_on(self, position):
        self._connection.execute(
            "CREATE FUNCTION gate() RETURNS trigger LANGUAGE plpgsql AS "
            "$$ BEGIN PERFORM pg_advisory_xact_lock_shared(1); RETURN NEW; END $$;"
            "CREATE TRIGGER gate AFTER INSERT ON billing_invoice FOR EACH ROW "
            f"WHEN (NEW.connection_code = 'H{position:07}') EXECUTE FUNCTION gate();"
            "SELECT pg_advisory_lock(1)"
        )

    def reached(self):
        """Gives the database process that waits there. Some of the run is issued by then, and not all."""
        waiting = "SELECT pid FROM pg_locks WHERE locktype = 'advisory' AND NOT granted"
        wait_until(lambda: self._connection.execute(waiting).fetchall(), "a chunk at the gate")
        ((issued,),) = self._connection.execute("SELECT count(*) FROM billing_invoice").fetchall()
        assert CONTRACTS < issued < 2 * CONTRACTS
        return self._connection.execute(waiting).fetchone()[0]

    def open(self):
        self._connection.execute("SELECT pg_advisory_unlock(1)")

    def drop_other_connections(self):
        others = "FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()"
        return len(self._connection.execute(f"SELECT pg_terminate_backend(pid) {others}").fetchall())
