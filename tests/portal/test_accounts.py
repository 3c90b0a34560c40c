import time

from allauth.mfa.totp.internal import auth as totp
from django.urls import reverse

from customers.models import Access, User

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
