"""What the sheets derive from their parameters follows when those change."""

from decimal import Decimal

import pytest

from tariffs.engine.compilation import compile_version
from tariffs.engine.pricing import price
from tariffs.engine.scope import Scope
from tariffs.models import TariffVersion
from tariffs.queries.versions import spec_of
from tests.tariffs.engine.small_tariffs import EUR, YEAR, case, nets, span

pytestmark = pytest.mark.django_db


def sample(code, name, **values):
    spec = spec_of(TariffVersion.objects.get(tariff__code=code, name=name))
    parameters = [
        item.model_copy(update={"value": Decimal(values[item.name])}) if item.name in values else item
        for item in spec.parameters
    ]
    return compile_version(code, EUR, spec.model_copy(update={"parameters": tuple(parameters)}))


def value_of(name, version):
    return version.parameters[name].evaluate(Scope.without_customer(version))


def brugge(ttf, period=YEAR):
    return price(case(sample("be-brugge", "2022", ttf=ttf), period, 9000, facts={"dwelling": "house"}))


def test_brugges_formulas_give_the_printed_prices():
    version = sample("be-brugge", "2022")
    assert value_of("formula_price", version) == Decimal("12.2355")
    assert value_of("formula_fixed", version) == Decimal("87.01")


# Besides TTF the formula adds 0.0147593 €/kWh and divides by 0.9. The fixed part is 0.96678 ct/kWh for a house.
@pytest.mark.parametrize(
    ("ttf", "heat", "fixed"),
    [
        ("0.09536", "630.00", []),
        ("0.0396", "630.00", []),  # 6.0399 ct is under the ceiling, but 7.0067 all in is not
        ("0.0395", "542.59", ["87.01"]),  # 6.0288 ct
        ("0.0036", "183.59", ["87.01"]),  # 2.0399 ct is under the floor, but 3.0067 all in is not
        ("0.0035", "270.00", []),
    ],
)
def test_brugge_charges_its_fixed_part_only_between_floor_and_ceiling(ttf, heat, fixed):
    bill = brugge(ttf)
    assert (nets(bill, "heat"), nets(bill, "fixed_part")) == ([heat], fixed)


@pytest.mark.parametrize(
    ("first", "last", "net"), [("2022-01-01", "2022-01-10", "2.38"), ("2024-01-01", "2024-12-31", "87.25")]
)
def test_brugges_fixed_part_is_a_365th_a_day_even_in_a_leap_year(first, last, net):
    assert nets(brugge("0.03", span(first, last)), "fixed_part") == [net]


@pytest.mark.parametrize(("name", "epf"), [("2022", "3.3523"), ("2022-2", "3.3523"), ("2022-3", "6.9425")])
def test_berlins_five_factors_follow_from_the_indices(name, epf):
    printed = {"gpf": "1.2502", "apf": "1.4200", "apf_natur_mix": "1.3640", "mpf": "1.3351", "epf": epf}
    version = sample("de-berlin", name)
    assert {factor: str(value_of(factor, version)) for factor in printed} == printed


def test_berlins_factors_are_one_at_the_base_indices():
    bases = {"coal": "67.10", "capital_goods": "93.80", "gas": "75.90", "oil": "45.15", "wages": "69.50"}
    version = sample("de-berlin", "2022-3", **bases, wood_chips="57", pellets="49", carbon="7.65")
    assert [value_of(name, version) for name in ("gpf", "apf", "apf_natur_mix", "mpf", "epf")] == [1] * 5


@pytest.mark.parametrize(("business", "net"), [(False, "1090.60"), (True, "779.00")])
def test_berlins_allocation_factor_is_set_per_kind_of_customer(business, net):
    version, february = sample("de-berlin", "2022-3", allocation_others="0.5"), span("2023-02-01", "2023-02-28")
    bill = price(case(version, february, 100_000, facts={"flow_m3h": "1"}, business=business, forecast=True))
    assert nets(bill, "emission") == [net]
