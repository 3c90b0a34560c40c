import psycopg
import pytest

from tests.installation import Installation
from tests.services.faults.town import ADVANCES, SETTLEMENT, SMALL_CHUNKS, Gate, fill, outcome_of
from tests.services.servers import scratch_database


@pytest.fixture(scope="session")
def town_database(postgres_url, template_database, tmp_path_factory):
    with scratch_database(postgres_url, template_database) as (name, url):
        fill(Installation(tmp_path_factory.mktemp("town"), DATABASE_URL=url))
        yield name


@pytest.fixture
def database_url(postgres_url, town_database):
    with scratch_database(postgres_url, town_database) as (_, url):
        yield url


@pytest.fixture(scope="session")
def undisturbed(postgres_url, town_database, tmp_path_factory):
    """What a run gives in one process, with nothing else going on. `change` alters its inputs beforehand."""
    known = {}

    def outcome(run, change=None):
        if (run, change) not in known:
            with scratch_database(postgres_url, town_database) as (_, url), psycopg.connect(url) as database:
                installation = Installation(tmp_path_factory.mktemp("undisturbed"), DATABASE_URL=url)
                if change:
                    change(installation)
                installation.command(*run)
                known[run, change] = outcome_of(database, {ADVANCES: "advance", SETTLEMENT: "settlement"}[run])
        return known[run, change]

    return outcome


@pytest.fixture
def installation(installation):
    installation.environment |= SMALL_CHUNKS
    return installation


@pytest.fixture
def gate(database_url):
    with psycopg.connect(database_url, autocommit=True) as connection:
        yield Gate(connection)


@pytest.fixture
def impatient(installation):
    """A run counts as stalled after seconds instead of minutes."""
    installation.environment["HEATLEDGER_STALL_SECONDS"] = "3"
