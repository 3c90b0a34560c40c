"""Seeded walks through a clerk's work on one house in Brugge, in any order."""

import random
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise

import pytest

from billing.models import Invoice
from billing.operations.corrections import credit_invoice
from tariffs.errors import RefusedError
from tests import clerk
from tests.business import total

FIRST, END = date(2022, 1, 1), date(2023, 1, 1)
KWH_A_DAY, STEPS = 30, 24


class Walk:
    """It keeps its own record of the readings and tenants, to work out what each has to pay in the end."""

    def __init__(self, business, seed):
        self.business, self.random = business, random.Random(seed)
        self.readings, self.starts, self.goodwill = {}, [FIRST], set()
        business.contract("A")
        self.read(FIRST)
        self.read(END)

    def read(self, day=None):
        day = day or self.random.choice([*self.readings, FIRST + timedelta(self.random.randrange(365))])
        self.readings[day] = (day - FIRST).days * KWH_A_DAY + self.random.randrange(KWH_A_DAY)
        self.business.readings("A", {day: self.readings[day]})

    def move(self):
        day = self.starts[-1] + timedelta(self.random.randrange(1, 120))
        if day < END:
            clerk.leave(str(day - timedelta(1)))
            clerk.arrive(str(day), f"C-{day}")
            self.starts.append(day)
            if self.random.random() < 0.6:
                self.read(day)

    def advance(self):
        self.business.advance(f"2022-{self.random.randint(1, 12):02}")

    def settle(self):
        self.business.settle(2022, on=self.random.choice(["2022-07-01", "2023-01-16"]))

    def credit(self):
        if invoice := self._any_invoice():
            part = self.random.choice([None, Decimal(self.random.randint(1, 2000)) / 100])
            with suppress(RefusedError):  # deducted already, or more than is left
                credit_invoice(invoice, part, issue_date=clerk.day(clerk.LATER), at=invoice.issued_at, by=clerk.BY)
                self.goodwill |= {invoice.number} if invoice.kind == "settlement" else set()

    def rebill(self):
        if invoice := self._any_invoice():
            with suppress(RefusedError):
                clerk.rebill(invoice.number)

    def correct(self):
        if clerk.corrections_due():
            clerk.correct_all(self.business)

    def _any_invoice(self):
        return self.random.choice(list(Invoice.objects.standing()) or [None])

    def check(self):
        numbers = list(Invoice.objects.issued().order_by("counter").values_list("number", flat=True))
        assert numbers == [f"BE-{counter:06}" for counter in range(1, len(numbers) + 1)]
        standing = list(Invoice.objects.standing())
        settled = [one.period for one in standing if one.kind == "settlement"]
        advanced = [
            [one.period for one in standing if one.kind == "advance" and one.contract_id == pk]
            for pk in {one.contract_id for one in standing}
        ]
        for periods in (settled, *advanced):
            assert all(earlier.end <= later.start for earlier, later in pairwise(sorted(periods)))
        assert f"{len(numbers)} invoices verified" in self.business.command("verify").out

    def finish(self):
        for day in self.starts:
            self.read(day)
        for invoice in Invoice.objects.standing().filter(number__in=self.goodwill):
            clerk.rebill(invoice.number)
        self.correct()
        self.business.settle(2022)


@pytest.mark.parametrize("seed", range(3))
def test_books_stay_sound_after_every_step_and_each_tenant_ends_up_paying_for_their_heat(business, seed):
    walk = Walk(business, seed)
    steps = [walk.read, walk.move, walk.advance, walk.settle, walk.credit, walk.rebill, walk.correct]
    for step in [*walk.random.choices(steps, weights=[3, 2, 4, 3, 3, 2, 2], k=STEPS), walk.finish]:
        step()
        walk.check()

    assert clerk.corrections_due() == {}
    for start, end in pairwise([*walk.starts, END]):
        cost = (walk.readings[end] - walk.readings[start]) * Decimal("0.07")
        invoices = business.invoices(customer_number="C-A" if start == FIRST else f"C-{start}")
        # A tenancy across 1 April has two lines, one for each VAT rate, and each is rounded.
        assert abs(total(invoices) - cost) <= (Decimal("0.01") if start < date(2022, 4, 1) < end else 0)
