"""Against a real SMTP server on this machine."""

import socket
from datetime import timedelta
from email import message_from_bytes, policy
from io import BytesIO

import pytest
from aiosmtpd.controller import Controller
from django.utils import timezone
from pypdf import PdfReader

from billing import tasks
from billing.models import Delivery, PrintBatch
from billing.operations.delivering import MOST_ATTEMPTS, deliver, deliver_again, due_deliveries
from customers.models import Customer
from tariffs.audit import Actor
from tariffs.models import Supplier
from tests.documents.reading import pdf_text


class MailServer:
    def __init__(self):
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.mails, self.recipients, self._running = [], [], None

    def start(self):
        self._running = Controller(self, hostname="127.0.0.1", port=self.port)
        self._running.start()

    def stop(self):
        if self._running:
            self._running.stop()
        self._running = None

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address.startswith("gone@"):
            return "550 No such mailbox"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        self.mails.append(message_from_bytes(envelope.content, policy=policy.default))
        self.recipients += envelope.rcpt_tos
        if envelope.rcpt_tos[0].startswith("silent@"):
            server.transport.abort()
        return "250 OK"


@pytest.fixture
def server(settings):
    server = MailServer()
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.port
    server.start()
    yield server
    server.stop()


def test_each_invoice_is_mailed_once_through_an_outage(business, server):
    business.contract("A", email="a@customer.example")
    business.advance("2022-01")
    tasks.send_invoices.delay()
    server.stop()
    business.advance("2022-02")
    tasks.send_invoices.delay()

    waiting = Delivery.objects.get(state="waiting")
    assert (waiting.attempts, "ConnectionRefusedError" in waiting.remark) == (1, True)
    server.start()
    tasks.send_invoices.delay()
    assert len(server.mails) == 1
    assert list(due_deliveries(at=timezone.now() + timedelta(minutes=6))) == [waiting]

    assert "1 mailed" in business.command("send_invoices").out
    assert "0 mailed" in business.command("send_invoices").out
    tasks.deliver.delay([(waiting.pk, 1)])  # a task that the queue hands out twice
    assert [mail["Subject"][:26] for mail in server.mails] == [f"Voorschotfactuur BE-00000{n}" for n in (1, 2)]
    assert "€ 63,53" in server.mails[0].get_body().get_content()
    (attached,) = server.mails[0].iter_attachments()
    assert attached.get_content() == Delivery.objects.order_by("pk")[0].invoice.documents.get().content()


def test_refused_address_fails_at_once_and_is_sent_again_when_mended(business, server):
    business.contract("A", email="gone@customer.example", business="yes")
    business.advance("2022-01")
    assert "No such mailbox" in business.command("send_invoices").out
    assert Delivery.objects.get().state == "failed"

    Customer.objects.update(email="new@customer.example")
    deliver_again(Delivery.objects.get(), on_paper=False, by=Actor(None, "New address"))
    business.command("send_invoices")

    assert server.recipients == ["new@customer.example"]
    assert [part.get_filename() for part in server.mails[0].iter_attachments()] == ["BE-000001.pdf", "BE-000001.xml"]


def test_endless_outage_and_a_sender_that_died_are_left_to_staff(business, server):
    business.contract("A", email="a@customer.example")
    business.advances(2022, last=2)
    first, second = Delivery.objects.order_by("pk")
    server.stop()
    for attempts in range(MOST_ATTEMPTS):
        deliver(first.pk, attempts, at=timezone.now())
    Delivery.objects.filter(pk=second.pk).update(state="sending", tried_at=timezone.now() - timedelta(hours=2))
    server.start()

    assert "0 mailed" in business.command("send_invoices").out
    assert [one.state for one in Delivery.objects.all()] == ["failed", "failed"]


def test_mail_that_the_server_took_without_answering_is_not_sent_again(business, server):
    business.contract("A", email="silent@customer.example")
    business.advance("2022-01")

    assert "not known whether the mail went" in business.command("send_invoices").out
    business.command("send_invoices")

    assert (len(server.mails), Delivery.objects.get().state) == (1, "failed")


def test_names_stay_text_in_the_headers(business, server):
    name = "=1+1 & <Zoon> #lorem(9)\r\nBcc: other@customer.example, Łódź"
    business.contract("A", email="a@customer.example")
    Customer.objects.update(name=name)
    Supplier.objects.filter(code="be").update(name=name)
    business.advance("2022-01")
    business.command("send_invoices")

    (mail,), plain = server.mails, name.replace("\r\n", " ")
    assert (server.recipients, mail["Bcc"]) == (["a@customer.example"], None)
    assert mail["Subject"].endswith(plain)
    assert [(one.display_name, one.addr_spec) for one in mail["From"].addresses] == [(plain, "warmte@be.example")]


def test_customers_without_mail_or_who_want_paper_go_into_one_print_batch(business, server, tmp_path):
    business.contract("A")
    business.contract("B", email="b@customer.example", by_post="yes")
    business.advance("2022-01")

    assert "0 mailed, 2 for the post" in business.command("send_invoices", "--print-to", tmp_path).out
    business.command("send_invoices", "--print-to", tmp_path)

    batch = PrintBatch.objects.get()
    assert (tmp_path / batch.name).read_bytes() == batch.content()
    assert [bool(page.extract_text()) for page in PdfReader(tmp_path / batch.name).pages] == [True, False, True, False]
    assert all(f"Sample Customer {code}" in pdf_text(BytesIO(batch.content())) for code in "AB")
