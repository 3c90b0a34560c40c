"""Times the main pages of the admin and the portal on a billed `benchmarks.city` of any size.

`python -m benchmarks.pages` reads the product's own settings, and adds an auditor and a portal login to its database.
Its last line is JSON: each page's median in milliseconds, from the request to the rendered answer.
"""

import json
import os
import sys
from dataclasses import dataclass
from statistics import median
from time import perf_counter

import django

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
django.setup()

# ruff: noqa: E402 (models can be imported only now)
from django.contrib.auth.models import Group
from django.test import Client, override_settings
from django.urls import reverse
from django.utils.html import escape

from billing.models import Invoice, Run
from customers.accounts.invitations import invite
from customers.models import Contract, Customer, User
from tariffs.audit import Actor
from tariffs.templatetags.heatledger import admin_url

ROUNDS = 9


@dataclass(frozen=True)
class Page:
    client: Client
    url: str
    shows: str
    """Text that is in the answer only if the page has done its work."""

    def milliseconds(self) -> float:
        start = perf_counter()
        response = self.client.get(self.url, secure=True)
        elapsed = 1000 * (perf_counter() - start)
        if response.status_code != 200:
            sys.exit(f"{self.url} answers {response.status_code}.")
        if escape(self.shows) not in response.content.decode():
            sys.exit(f"{self.url} does not show “{self.shows}”.")
        return elapsed


def _client(user: User) -> Client:
    client = Client()
    client.force_login(user)
    return client


def _auditor() -> User:
    user, _ = User.objects.get_or_create(username="benchmark", is_staff=True)
    user.groups.add(Group.objects.get(name="Auditor"))
    return user


def _login_of(customer: Customer) -> User:
    access = customer.accesses.first()
    return (access or invite(customer, customer.email, "https://testserver", by=Actor(None, "Benchmark"))).user


def _listed(model: str, **query: object) -> str:
    return reverse(f"admin:{model}_changelist", query={name: str(value) for name, value in query.items()})


def pages() -> dict[str, Page]:
    """Those of one record are for a contract halfway through the city, which is on the same tariff at any size."""
    on_tariff = Contract.objects.filter(assignments__tariff__code="be-brugge")
    contract = on_tariff[on_tariff.count() // 2]
    customer, meter, invoice = contract.customer, contract.connection.meters.get(), contract.invoices.latest("pk")
    runs = Run.objects.filter(contract=None)
    first_run, last_run, tariff = runs.earliest("pk"), runs.latest("pk"), contract.assignments.get().tariff
    staff, portal = _client(_auditor()), _client(_login_of(customer))
    number, own = str(invoice), admin_url(customer)

    def searched(text: str) -> str:
        return reverse("admin:index", query={"q": text})

    of_staff = {
        "start": (reverse("admin:index"), "not billed"),
        "search_name": (searched(" ".join(word[1:] for word in customer.name.split()[:2])), own),
        "search_address": (searched(customer.street), own),
        "search_invoice": (searched(number), admin_url(invoice)),
        "search_nothing": (searched("Xyzzy"), "Nothing matches"),
        "customers": (_listed("customers_customer"), "C0000000"),
        "customers_search": (_listed("customers_customer", q=customer.number), customer.name),
        "contracts": (_listed("customers_contract"), "H0000000"),
        "contracts_search": (_listed("customers_contract", q=customer.name), contract.connection.code),
        "meters": (_listed("customers_meter"), "M0000000"),
        "readings": (_listed("customers_reading"), "Remote"),
        "readings_search": (_listed("customers_reading", q=meter.number), admin_url(meter.readings.latest("read_at"))),
        "invoices": (_listed("billing_invoice"), str(Invoice.objects.latest("pk"))),
        "invoices_search": (_listed("billing_invoice", q=customer.name), number),
        "invoices_of_run": (_listed("billing_invoice", item__run=first_run.pk), "(sample)"),
        "deliveries": (_listed("billing_delivery"), "(sample)"),
        "runs": (_listed("billing_run"), str(last_run)),
        "run": (admin_url(last_run), "By tariff"),
        "run_results": (_listed("billing_runitem", run__id__exact=first_run.pk, state__exact="issued"), "(sample)"),
        "customer": (own, number),
        "contract": (admin_url(contract), number),
        "invoice": (admin_url(invoice), customer.number),
        "tariff": (admin_url(tariff), "Versions"),
    }
    bill = reverse("portal:bill", args=[invoice.pk])
    of_customer = {
        "portal_overview": (reverse("portal:overview", args=[contract.pk]), bill),
        "portal_bill": (bill, number),
        "portal_use": (reverse("portal:use", args=[contract.pk]), "use.csv"),
    }
    return {
        name: Page(client, *page)
        for client, listed in ((staff, of_staff), (portal, of_customer))
        for name, page in listed.items()
    }


@override_settings(ALLOWED_HOSTS=["testserver"])
def main() -> None:
    """The pages take turns, so that a busy moment falls on all alike. The first round only warms up."""
    timed = pages()
    _, *rounds = ({name: page.milliseconds() for name, page in timed.items()} for _ in range(1 + ROUNDS))
    medians = {name: round(median(times[name] for times in rounds), 1) for name in timed}
    sys.stdout.write(json.dumps(medians) + "\n")


if __name__ == "__main__":
    main()
