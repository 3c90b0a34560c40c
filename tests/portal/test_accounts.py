import re
import time
from unittest.mock import Mock

from allauth.mfa.totp.internal import auth as totp
from django.core.mail import EmailMessage
from django.test import Client
from django.urls import reverse

from customers.models import Access, Contract, User

PASSWORD = "a long sample phrase"


def code_now(secret):
    return totp.format_hotp_value(totp.hotp_value(secret, int(time.time()) // 30))


def test_one_address_is_invited_for_several_customers_and_others_in_bulk(business, admin_client, client, mailoutbox):
    for code in "ABC":
        business.contract(code, email=f"{code}@customer.example")
    page = reverse("admin:customers_access_add")

    admin_client.post(page, {"numbers": "C-A\nC-B", "email": "manager@customer.example"})
    admin_client.post(page, {"supplier": Access.objects.first().customer.contracts.get().supplier.pk})

    assert [mail.to for mail in mailoutbox] == [["manager@customer.example"]] * 2 + [["c@customer.example"]]
    client.force_login(User.objects.get(email="manager@customer.example"))
    listed = client.get("/portal/").text
    assert [code for code in "ABC" if f"Sample Customer {code}" in listed] == ["A", "B"]

    Access.objects.get(customer__number="C-C").delete()
    admin_client.post(page, {"supplier": Access.objects.first().customer.contracts.get().supplier.pk})
    assert not Access.objects.filter(customer__number="C-C").exists()


def test_address_of_staff_cannot_be_invited(business, admin_client, admin_user):
    business.contract("A", email=admin_user.email)

    assert "member of staff" in admin_client.post(reverse("admin:customers_access_add"), {"numbers": "C-A"}).text
    assert not Access.objects.exists()


def test_guessing_a_password_is_stopped_also_at_the_admins_door(db, client):
    User.objects.create_user("clerk", password=PASSWORD, is_staff=True)
    right = {"login": "clerk", "username": "clerk", "password": PASSWORD}
    assert client.post("/admin/login/", right).url.startswith(reverse("account_login"))

    for _ in range(5):
        client.post(reverse("account_login"), right | {"password": "wrong"})

    assert "Too many failed login attempts" in client.post(reverse("account_login"), right).text


def test_forgotten_password_sends_a_link_only_to_a_known_address(db, client, mailoutbox):
    User.objects.create_user("portal-1", "a@customer.example")

    for email in ("a@customer.example", "nobody@customer.example"):
        assert client.post(reverse("account_reset_password"), {"email": email}).status_code == 302

    assert [mail.to for mail in mailoutbox] == [["a@customer.example"]]


def test_staff_can_be_required_to_use_a_second_factor(db, client, settings):
    settings.STAFF_NEED_TWO_FACTOR = True
    User.objects.create_superuser("chief", password=PASSWORD)
    login = {"login": "chief", "password": PASSWORD}

    asked_again = client.post(reverse("account_login"), login, follow=True).redirect_chain[-1][0]
    page = client.post(asked_again, login, follow=True)
    assert page.request["PATH_INFO"] == reverse("mfa_activate_totp")
    assert client.get("/api/v1/customers/").status_code == 403
    client.post(reverse("mfa_activate_totp"), {"code": code_now(page.context["form"].secret)})
    assert client.get("/admin/").status_code == 200

    client.logout()
    assert client.post(reverse("account_login"), login).url == reverse("mfa_authenticate")
    assert client.get("/admin/").status_code == 302


def test_address_of_staff_does_not_stop_the_invitations_of_a_whole_supplier(business, admin_client, admin_user):
    business.contract("A", email=admin_user.email)
    business.contract("B", email="b@customer.example")
    everyone = {"supplier": Contract.objects.first().supplier.pk}

    page = admin_client.post(reverse("admin:customers_access_add"), everyone, follow=True)

    assert "Passed over: 1. C-A" in page.text
    assert Access.objects.get().customer.number == "C-B"


def test_link_for_a_new_password_comes_from_the_supplier_and_works(business, portal, client, mailoutbox):
    business.contract("A")
    start, supplier = portal(), Contract.objects.get().supplier
    client.logout()

    client.post(reverse("account_reset_password"), {"email": "a@customer.example"}, headers={"Accept-Language": "de"})

    (mail,) = mailoutbox
    assert supplier.name in mail.subject
    assert "Passwort" in mail.body
    assert "portal-" not in mail.body
    form = client.get(re.search(r"http\S+", mail.body)[0]).url
    done = client.post(form, {"password1": PASSWORD, "password2": PASSWORD}, follow=True)
    assert done.request["PATH_INFO"] == f"{start}/"


def test_mail_server_that_is_down_does_not_tell_who_has_a_login(db, client, monkeypatch, caplog):
    User.objects.create_user("portal-1", "a@customer.example")
    monkeypatch.setattr(EmailMessage, "send", Mock(side_effect=ConnectionRefusedError))

    answer = client.post(reverse("account_reset_password"), {"email": "a@customer.example"})

    assert answer.url == reverse("account_reset_password_done")
    assert "could not be sent" in caplog.text


def test_refusals_are_pages_of_the_portal_with_a_way_back(business, portal, client):
    business.contract("A", language="en")
    start = portal()
    answers = [
        client.get(f"{start}0/"),
        client.get("/admin/", follow=True),
        Client(enforce_csrf_checks=True).post(reverse("account_login")),
        [client.post(reverse("account_change_password")) for _ in range(6)][-1],
    ]

    assert [answer.status_code for answer in answers] == [404, 403, 403, 429]
    assert all('href="/">To the start page' in answer.text for answer in answers)
