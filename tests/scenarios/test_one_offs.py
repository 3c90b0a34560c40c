from decimal import Decimal

import pytest

from billing.operations.one_offs import withdraw_one_off
from tariffs.errors import RefusedError
from tariffs.models import VatRate
from tests import clerk
from tests.business import total


@pytest.mark.parametrize(
    ("tariff", "charge", "quantity", "price", "gross"),
    [
        ("be-brugge", "disconnection", 1, None, "133.10"),
        ("be-brugge", "reconnection", 1, None, "166.38"),
        ("de-berlin", "construction_contribution", 100, None, "5469.84"),  # 51.12 a kW, at 7%
        ("de-berlin", "construction_contribution", 100, "40", "4280.00"),
        ("de-berlin", "connection_costs", 1, "2500", "2675.00"),
        ("de-berlin", "work", "2.5", "80", "238.00"),
        ("se-haninge", "connection_fee", 1, "60000", "75000.00"),
        ("nl-large", "invoicing_costs", 1, "5", "6.05"),
        ("nl-small", "collection_costs", 1, "40", "48.40"),
    ],
)
def test_charge_on_an_invoice_of_its_own(business, tariff, charge, quantity, price, gross):
    business.contract("A", tariff)
    clerk.charge(charge, "2022-11-10", quantity, price, own=True)

    assert [(one["kind"], one["gross"]) for one in business.invoices()] == [("one_off", gross)]
    assert "1 invoices verified" in business.command("verify").out


def test_charge_at_cost_needs_a_price(business):
    business.contract("A", "de-berlin")
    with pytest.raises(RefusedError, match="charged at cost"):
        clerk.charge("work", "2022-11-10")
    assert not clerk.contract().one_offs.exists()


@pytest.fixture
def disconnected(business):
    """The first invoice is May's advance, with the fee as its second line."""
    business.contract("A")
    business.readings("A", {"2022-01-01": 0, "2023-01-01": 9000})
    clerk.charge("disconnection", "2022-05-01")
    business.advance("2022-05")
    return business


def test_charge_goes_on_the_next_invoice_once_and_is_not_deducted(disconnected):
    disconnected.advance("2022-06")
    clerk.charge("reconnection", "2022-06-10")
    disconnected.settle(2022)

    may, june, settlement = invoices = disconnected.invoices()
    assert (may["gross"], june["gross"]) == ("188.75", "55.65")  # 55.65 + 133.10
    assert settlement.nets("reconnection") == [Decimal("137.50")]
    assert total(invoices) == 630 + 110 + Decimal("137.50")


def test_charge_waits_again_when_its_invoice_is_credited(disconnected):
    clerk.credit(disconnected, "BE-000001")
    disconnected.settle(2022)

    assert total(disconnected.invoices()) == 630 + 110


def test_waived_charge_does_not_come_back_when_the_rest_of_its_invoice_is_credited(disconnected):
    clerk.credit(disconnected, "BE-000001", "--line", 2, "--net", "110.00")
    clerk.credit(disconnected, "BE-000001")
    disconnected.settle(2022)

    assert total(disconnected.invoices()) == 630


def test_charge_can_still_be_credited_after_its_advance_is_deducted(disconnected):
    disconnected.settle(2022)
    assert "has been deducted" in clerk.credit(disconnected, "BE-000001", refused=True).refusal
    clerk.credit(disconnected, "BE-000001", "--line", 1, "--net", "1.00", refused=True)
    clerk.credit(disconnected, "BE-000001", "--net", "110.00")

    assert disconnected.invoices()[-1]["gross"] == "-133.10"
    assert (total(disconnected.invoices()), clerk.corrections_due()) == (630, {})


def lower_the_standard_rate_to_20():
    rate = VatRate.objects.get(country="BE", vat_class="standard")
    rate.percent = 20
    clerk.BY.save(rate)


def test_vat_change_on_a_charge_is_corrected_though_its_advance_is_deducted(disconnected):
    disconnected.settle(2022)
    lower_the_standard_rate_to_20()

    assert clerk.corrections_due() == {"BE-000001": ("188.75", "187.65", "-1.10")}  # 1% of 110.00
    clerk.correct_all(disconnected)
    assert [(one["kind"], one["gross"]) for one in disconnected.invoices()[2:]] == [
        ("credit_note", "-133.10"),
        ("one_off", "132.00"),
    ]
    assert clerk.corrections_due() == {}

    clerk.credit(disconnected, "BE-000002")
    clerk.rebill("BE-000001")
    disconnected.settle(2022, on=clerk.LATER)
    assert total(disconnected.invoices()) == 630 + 110
    assert "no difference" in disconnected.command("verify").out


def test_partly_credited_charge_on_a_deducted_advance_is_listed_and_left_to_staff(disconnected):
    disconnected.settle(2022)
    clerk.credit(disconnected, "BE-000001", "--net", "10.00")
    lower_the_standard_rate_to_20()

    assert "Line 2 would differ now, and is partly credited" in clerk.correct_all(disconnected).out
    assert total(disconnected.invoices()) == 630 + 100


def test_withdrawn_charge_is_not_billed(business):
    business.contract("A")
    withdraw_one_off(clerk.charge("disconnection", "2022-04-20"), by=clerk.BY)
    business.advance("2022-05")

    assert total(business.invoices()) == Decimal("52.50")
