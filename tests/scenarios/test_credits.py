from decimal import Decimal

import pytest

from tariffs.models import VatRate
from tests import clerk
from tests.business import total
from tests.scenarios.arithmetic import register
from tests.scenarios.test_haninge import MEANS


@pytest.fixture
def advanced(business):
    """BE-000001 is an advance of 50.00. The heat of the whole contract costs 210.00."""
    business.contract("A", end="2022-03-31")
    business.readings("A", {"2022-01-01": 0, "2022-04-01": 3000})
    clerk.advance_of("50.00", "2022-01")
    business.advance("2022-01")
    return business


def test_advance_of_50_credited_by_30_is_deducted_as_20(advanced):
    clerk.credit(advanced, "BE-000001", "--net", "30.00")
    advanced.settle(2022)

    _, note, settlement = invoices = advanced.invoices()
    assert (note["corrects"], note.amounts) == ("BE-000001", ("-30.00", "-6.30", "-36.30"))
    assert settlement.nets("advance") == [-20]
    assert total(invoices, "gross") == Decimal("254.10")


def test_partial_credits_add_up_to_exactly_the_invoice(business):
    VatRate.objects.create(country="DE", vat_class="standard", start_date=clerk.day("2022-01-01"), percent=20)
    business.contract("A", "de-berlin")
    clerk.charge("work", "2022-05-02", price="279.16", own=True)
    for net in ("68.33", "68.33", "57.50", "85.00"):
        clerk.credit(business, "DE-000001", "--net", net)

    # Rounded by itself, the last would be 102.00, and the four 335.00.
    assert [one["gross"] for one in business.invoices()] == ["334.99", "-82.00", "-82.00", "-69.00", "-101.99"]
    assert "credited in full already" in clerk.credit(business, "DE-000001", refused=True).refusal
    assert "5 invoices verified" in business.command("verify").out


@pytest.mark.parametrize("options", [("--net", "50.01"), ("--net", "0"), ("--net", "0.001"), ("--line", 2, "--net", 1)])
def test_impossible_credit_is_refused(advanced, options):
    clerk.credit(advanced, "BE-000001", *options, refused=True)

    assert len(advanced.invoices()) == 1


def test_credited_settlement_frees_its_days_and_its_advances(advanced):
    advanced.settle(2022)
    assert "has been deducted" in clerk.credit(advanced, "BE-000001", "--net", 1, refused=True).refusal
    clerk.credit(advanced, "BE-000002")
    advanced.settle(2022)

    assert [one["gross"] for one in advanced.invoices()] == ["60.50", "193.60", "-193.60", "193.60"]


def test_no_more_is_credited_than_was_charged_after_a_discount(business):
    business.contract("A", "se-haninge", end="2022-01-31", subscribed_kw=365, reference_volume_mwh=300)
    business.series("network_m3_per_mwh", MEANS)
    business.readings("A", register("2022-01", [10]), volume_m3=register("2022-01", [200]))
    business.settle(2022)

    charged = 31 * 941 + 10 * 518 - 10 * 5
    assert f"up to the {charged}.00" in clerk.credit(business, "SE-000001", "--net", charged + 1, refused=True).refusal
