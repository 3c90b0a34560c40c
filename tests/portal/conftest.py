from datetime import UTC, datetime

import pytest
from django.core.cache import cache
from django.utils import timezone

from customers.accounts.invitations import invite
from customers.models import Contract
from tariffs.audit import Actor


@pytest.fixture(autouse=True)
def no_rate_limits_left_over():
    cache.clear()


@pytest.fixture
def in_july(monkeypatch):
    """The samples' prices are those of 2022."""
    monkeypatch.setattr(timezone, "now", lambda: datetime(2022, 7, 8, 10, tzinfo=UTC))


@pytest.fixture
def portal(client, in_july):
    """Logs in as a connection's latest customer, and gives the start of that contract's addresses."""

    def log_in(connection="A"):
        contract = Contract.objects.filter(connection__code=connection).latest("start_date")
        client.force_login(
            invite(contract.customer, "a@customer.example", "http://testserver", by=Actor(None, "")).user
        )
        return f"/portal/{contract.pk}"

    return log_in
