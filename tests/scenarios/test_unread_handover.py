"""Two tenants in one run, without a reading between them, on tariffs that would estimate it differently."""

import re
from decimal import Decimal

import pytest
from django.utils import timezone

from billing.models import Correction, Run
from tariffs.models import TariffVersion
from tariffs.operations.publishing import publish_all
from tests.business import contract_row
from tests.clerk import BY
from tests.installation import ROOT
from tests.scenarios.test_haninge import MEANS

with_and_without_drafts = pytest.mark.parametrize("options", [(), ("--draft",)])


@pytest.fixture
def next_tenant(business, tmp_path):
    def move_in(sample, start):
        """On the sample tariff without its seasonal profile."""
        sheet = (ROOT / f"tariffs/samples/{sample}.yaml").read_text()
        (tmp_path / "even.yaml").write_text(re.sub(r" +profile:.*\n", "", sheet))
        business.command("import_tariff", tmp_path / "even.yaml", "--code", "even")
        publish_all(list(TariffVersion.objects.filter(tariff__code="even")), at=timezone.now(), by=BY)
        business.contracts([contract_row("A", sample, start=start, customer_number="C-NEXT") | {"tariff": "even"}])

    return move_in


def settle(business, options):
    business.settle(2022, *options)
    if options:
        business.command("bill", "issue", Run.objects.latest("pk").pk, "--date", "2023-01-16")


@with_and_without_drafts
def test_they_meet_at_one_value(business, next_tenant, options):
    business.contract("A", end="2022-03-31")
    next_tenant("be-brugge", "2022-04-01")
    business.readings("A", {"2022-01-01": 0, "2023-01-01": 12000})

    settle(business, options)
    business.command("check_up")

    # The first quarter has 450 per mille. By its days it would have 2,959 kWh.
    assert [one.quantity("heat") for one in business.invoices()] == [5400, 6600]
    assert not Correction.objects.exists()
    assert "2 invoices verified" in business.command("verify").out


def test_they_meet_also_where_a_register_falls_in_a_month_that_has_no_price_for_it(business, next_tenant):
    business.contract("A", "se-haninge", end="2022-10-31")
    next_tenant("se-haninge", "2022-11-01")
    business.series("network_m3_per_mwh", MEANS)
    energy = {"2022-01-01": 0, "2022-05-01": 500, "2022-06-01": 540, "2022-07-01": 560, "2022-08-01": 580}
    energy |= {"2022-09-01": 600, "2023-01-01": 1000}
    business.readings("A", energy, volume_m3={day: 20 * mwh for day, mwh in energy.items()} | {"2022-07-01": 10_000})

    assert "2 issued" in business.settle(2022).out
    assert sum(one.quantity("heat") for one in business.invoices()) == 1000


@with_and_without_drafts
def test_one_who_is_held_for_the_amount_sets_no_value_and_later_meets_the_other(business, next_tenant, options):
    business.contract("A", end="2022-03-31", expected_annual_use=1000)
    next_tenant("be-brugge", "2022-04-01")
    business.advance("2022-01")
    business.readings("A", {"2022-01-01": 0, "2023-01-01": 73_000})

    settle(business, options)

    (statement,) = business.settlement(customer_number="C-NEXT")["readings"]
    assert (Decimal(statement["opening"]["value"]), statement["opening"]["origin"]) == (90 * 200, "interpolated")
    assert "It comes to 1,260.00 EUR net" in business.settle(2022).out  # 18,000 kWh at 7 ct
