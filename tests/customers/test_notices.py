import socket

from customers.models import Connection, Customer, Notice
from tariffs.templatetags.heatledger import admin_url
from tests.scenarios.daily_power import publish_prices_for_2023


def customer(business, **columns):
    business.contract("A", "se-haninge", **{"email": "a@customer.example"} | columns)
    business.command("recommend_capacity", "A", "--year", 2023, "--set", 88)


def night(business, day="2022-11-01"):
    return business.command("keep_subscriptions", "--date", day).out


def test_notice_goes_out_once_in_november_and_again_when_the_prices_come(business, mailoutbox):
    customer(business, language="en")
    assert "0 written" in night(business, "2022-10-31")
    night(business)
    night(business, "2022-11-02")
    publish_prices_for_2023()
    night(business, "2022-11-20")
    night(business, "2022-11-21")

    first, second = mailoutbox
    assert (first.to, first.from_email, first.attachments) == (["a@customer.example"], "varme@se.example", [])
    assert "88 kW" in first.body.replace("\xa0", " ")
    assert "as soon as they are set" in first.body
    assert second.attachments[0].content.startswith(b"%PDF")


def test_each_customer_is_written_to_in_their_own_language(business, mailoutbox):
    for language in ("sv", "nl", "de"):
        business.contract(language, "se-haninge", language=language, email=f"{language}@customer.example")
        business.command("recommend_capacity", language, "--year", 2023, "--set", 88)
    night(business)

    assert {mail.subject: mail.body.split()[0] for mail in mailoutbox} == {
        "Effekt och priser för 2023: sv": "Hej",
        "Vermogen en prijzen voor 2023: nl": "Beste",
        "Leistung und Preise für 2023: de": "Guten",
    }


def test_customer_with_an_own_choice_is_told_that_it_is_lowered(business, mailoutbox):
    customer(business, language="en")
    business.command("choose_capacity", "A", 95, "--asked", "2022-06-01")
    night(business)

    assert "still binds you, at 88 kW" in mailoutbox[0].body.replace("\xa0", " ")


def test_notice_without_an_address_waits_to_be_posted(business, mailoutbox, admin_client):
    customer(business, email="")

    assert "1 written, 0 sent" in night(business)
    assert mailoutbox == []
    assert "Sample Street 1, 1000 Sampleton" in admin_client.get(admin_url(Notice.objects.get())).text


def test_notice_that_the_mail_server_does_not_take_is_sent_the_next_night(business, settings, mailoutbox):
    customer(business)
    working = settings.EMAIL_BACKEND
    with socket.create_server(("127.0.0.1", 0)) as silent:
        settings.EMAIL_BACKEND, settings.EMAIL_TIMEOUT = "django.core.mail.backends.smtp.EmailBackend", 0.1
        settings.EMAIL_HOST, settings.EMAIL_PORT = silent.getsockname()
        assert "1 written, 0 sent" in night(business)
    assert "timed out" in Notice.objects.get().error

    settings.EMAIL_BACKEND = working

    assert "0 written, 1 sent" in night(business, "2022-11-02")
    assert (len(mailoutbox), Notice.objects.get().error) == (1, "")


def test_line_break_in_a_name_stays_out_of_the_headers(business, mailoutbox):
    customer(business)
    Customer.objects.update(name="Sample\r\nBcc: other@customer.example")
    Connection.objects.update(code="A\nBcc: other@customer.example")
    night(business)

    (mail,) = mailoutbox
    assert (mail.recipients(), mail.message()["Bcc"]) == (["a@customer.example"], None)
    assert "\n" not in mail.subject
