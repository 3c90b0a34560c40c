import pytest

from tests.business import Business
from tests.installation import Installation
from tests.services.servers import wait_until

FEBRUARY = ("bill", "advances", "--month", "2022-02", "--date", "2022-02-01")


@pytest.fixture
def waiting_mail(installation, database_url, redis_server, tmp_path):
    """January's invoice, whose sending has been queued three times."""
    without_queue = Business(Installation(tmp_path, DATABASE_URL=database_url).command, tmp_path)
    without_queue.contract("A", email="a@customer.example")
    without_queue.advance("2022-01")
    installation.command("shell", "-c", "from billing.tasks import send_now\nfor _ in range(3): send_now(1)")
    assert (redis_server.queued("mail"), redis_server.queued()) == (3, 0)


def test_run_goes_before_mail_that_was_queued_earlier(waiting_mail, redis_server, start_worker, start_command, sql):
    start_command(*FEBRUARY)
    wait_until(redis_server.queued, "the run to be queued")

    worker = start_worker("prefork")

    wait_until(lambda: sql("SELECT 1 FROM billing_delivery WHERE state = 'sent'"), "the mail")
    assert worker.log.index("Run finished") < worker.log.index("billing.tasks.send_invoices[")


def test_each_queue_can_have_workers_of_its_own(waiting_mail, installation, redis_server, start_worker, sql):
    start_worker("solo", "--queues=billing")
    assert "1 issued" in installation.command(*FEBRUARY).out
    assert redis_server.queued("mail") == 3
    wait_until(lambda: installation.finish(installation.start("alive", "worker")).status == 0, "a sign of life")
    assert workers_health(installation) == "failing"

    start_worker("solo", "--queues=mail")

    wait_until(lambda: sql("SELECT 1 FROM billing_delivery WHERE state = 'sent'"), "the mail")
    wait_until(lambda: workers_health(installation) == "ok", "a worker for each queue")


def workers_health(installation):
    ask = "from django.test import Client; print(Client().get('/health/background').json()['worker'])"
    return installation.command("shell", "-c", ask).out.split()[-1]
