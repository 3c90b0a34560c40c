import gc
import io
import os
from dataclasses import dataclass

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.utils import timezone
from hypothesis import HealthCheck, settings

from config.cli import GC_THRESHOLDS
from tariffs import guards
from tariffs.operations.samples import load_samples
from tests.business import Business
from tests.database import migrate_from_template

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")
gc.set_threshold(*GC_THRESHOLDS)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """CI has every server, the browser and the real meter, so there a skipped test is a failure."""
    report = yield
    if report.skipped and os.environ.get("HEATLEDGER_TEST_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"Not allowed to skip here: {report.longrepr}"
    return report


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The tests that share an expensive fixture go to one worker, so that it is built once."""
    for item in items:
        for name in {"backup", "demo", "shared_office", "town_database"}.intersection(item.fixturenames):
            item.add_marker(pytest.mark.xdist_group(name))


def pytest_collection_finish():
    gc.freeze()  # all that is imported by now stays, so the garbage collector need not look at it again


@pytest.fixture(scope="session")
def django_db_setup(request, django_test_environment, django_db_blocker, tmp_path_factory):
    """Every test with a database starts with the five sample tariffs."""
    if connection.vendor != "sqlite":
        request.getfixturevalue("django_db_setup")
    with django_db_blocker.unblock():
        if connection.vendor == "sqlite":
            cache = getattr(request.config, "cache", None)
            migrate_from_template(cache.mkdir("database") if cache else tmp_path_factory.mktemp("database"))
        load_samples(at=timezone.now())


@pytest.hookimpl(wrapper=True)
def pytest_runtest_teardown(item, nextitem):
    """A test that commits ends with all tables emptied, so the next one needs the samples again."""
    blocker = item.funcargs.get("django_db_blocker") if "transactional_db" in item.funcargs else None
    try:
        return (yield)
    finally:
        if blocker and nextitem:
            with blocker.unblock():
                load_samples(at=timezone.now())


@pytest.fixture
def committing_db(transactional_db):
    """For tests whose writes other connections must see. Emptying the tables afterwards needs the guards down."""
    yield
    guards.take_down(connection)


@dataclass
class Result:
    out: str
    err: str
    refusal: str
    """Empty when the command succeeded."""


@pytest.fixture
def command(db):
    """Runs a management command as the shell would, but inside the test's transaction."""

    def run(*arguments, refused=False):
        out, err, refusal = io.StringIO(), io.StringIO(), ""
        try:
            call_command(*map(str, arguments), stdout=out, stderr=err)
        except CommandError as error:
            refusal = str(error)
        assert bool(refusal) == refused, refusal or out.getvalue()
        return Result(out.getvalue(), err.getvalue(), refusal)

    return run


@pytest.fixture
def business(command, tmp_path):
    return Business(command, tmp_path)
