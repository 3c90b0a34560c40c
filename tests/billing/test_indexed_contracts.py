"""A contract's own prices, through a real settlement."""

import json
from decimal import Decimal
from functools import partial

import pytest
from django.utils import timezone

from customers.models import AgreedPrice
from tariffs.audit import Actor
from tariffs.operations.publishing import publish_version, submit_version
from tests.billing.metered_contracts import add_contract
from tests.tariffs.published import enter, prepared


@pytest.fixture
def contract(command, tmp_path):
    return partial(add_contract, command, tmp_path, "C1")


@pytest.fixture
def settled(command):
    def lines_of(year):
        command("bill", "settlement", "--year", year, "--date", f"{year + 1}-01-20")
        (invoice,) = json.loads(command("export_invoices", "--format", "json").out)
        return invoice["lines"]

    return lines_of


def prices(lines, charge):
    return list(dict.fromkeys(Decimal(line["price"]) for line in lines if line["charge"] == charge))


def net(lines, charge):
    return sum(Decimal(line["net"]) for line in lines if line["charge"] == charge)


def test_a_berlin_price_agreed_at_an_older_factor_is_brought_up_to_date(contract, settled):
    contract("de-berlin", 2023, "100000 kWh", flow_m3h=1, agreed_heat="3.500", factor_heat="1.3000")
    lines = settled(2023)
    assert (prices(lines, "heat"), net(lines, "heat")) == ([Decimal("0.03823")], 3823)  # 3.5 × 1.42 ÷ 1.3


def test_a_fixed_price_ignores_the_factor(contract, settled):
    contract("de-berlin", 2023, "100000 kWh", flow_m3h=1, agreed_heat="3.500", factor_heat="1.3000")
    AgreedPrice.objects.update(indexed=False)
    assert net(settled(2023), "heat") == 3500


def test_an_agreed_emission_price_sits_out_the_replaced_index_and_then_follows_the_new_one(contract, settled):
    contract("de-berlin", 2023, "100000 kWh", flow_m3h=1, agreed_emission="1.000")
    for name in ("coal", "capital_goods", "gas", "oil", "wood_chips", "wood_pellets", "wages", "ecarbix"):
        enter(f"de_{name}", "2022-01-01", 80)
    draft, step = prepared("de-berlin 2022-3", "2023-04-01"), {"at": timezone.now(), "by": Actor(None, "April")}
    draft.checks.all().delete()
    publish_version(submit_version(draft, **step), **step)
    lines = settled(2023)
    assert prices(lines, "emission") == [Decimal("0.01"), Decimal("0.01506")]  # 10.4575 ÷ 6.9425
    assert net(lines, "emission") == Decimal("1278.30")  # 45% of the use falls before April


def test_a_dutch_contract_pays_by_its_own_gas_price_and_its_capacity_in_gas(contract, settled):
    contract("nl-large", 2022, "1000 GJ", gas_capacity_m3h=100, gas_reference_price="0.55028")
    lines = settled(2022)
    assert prices(lines, "heat") == [Decimal("34.16")]  # with the zone's supplement, gas costs € 1
    assert net(lines, "heat") == pytest.approx(Decimal(34160), abs=Decimal("0.02"))
    # 923.1 kWth × (1.0383333 − 0.0003583 × 923.1) a month
    assert net(lines, "boiler_fee") == pytest.approx(Decimal("7838.08"), abs=Decimal("0.06"))
