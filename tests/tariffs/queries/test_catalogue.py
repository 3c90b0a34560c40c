from datetime import date
from decimal import Decimal

import pytest

from tariffs.errors import RefusedError
from tariffs.models import Series, Supplier
from tariffs.queries.catalogue import Catalogue
from tests.tariffs.answers import answer_to, of_charge, request_for
from tests.tariffs.engine.small_tariffs import span

pytestmark = pytest.mark.django_db


def mean_flow(month, value, **audience):
    series = Series.objects.get(name="network_m3_per_mwh")
    series.entries.create(start_date=date(2022, month, 1), value=Decimal(value), **audience)


def mean_used_in(month, **more):
    """One MWh without any water is credited the mean itself."""
    days = f"2022-{month:02}-01", f"2022-{month:02}-28"
    request = request_for("se-haninge", *days, "1 MWh", inputs={"subscribed_kw": "5"}, volume_m3="0", **more)
    return -Decimal(*of_charge(answer_to(request), "flow", "quantity"))


def test_a_networks_value_goes_before_its_suppliers_and_that_before_the_one_for_all():
    supplier = Supplier.objects.get(code="se")
    for month in (1, 2, 3):
        mean_flow(month, 10)
    for month in (2, 3):
        mean_flow(month, 20, supplier=supplier)
    mean_flow(3, 30, network=supplier.networks.get())
    mean_flow(1, 99, supplier=Supplier.objects.get(code="nl"))

    assert [mean_used_in(month) for month in (1, 2, 3)] == [10, 20, 30]
    assert mean_used_in(3, series={"network_m3_per_mwh": {"2022-03-01": "40"}}) == 40


def test_a_monthly_value_is_not_carried_into_the_next_month():
    mean_flow(1, 10)
    with pytest.raises(RefusedError, match="has no value for 2022-02-01"):
        mean_used_in(2)


@pytest.mark.parametrize(
    ("code", "business", "day", "vat_class", "percent"),
    [
        ("be", False, "2022-03-31", "heat", 21),
        ("be", False, "2022-04-01", "heat", 6),
        ("be", False, "2023-07-01", "heat", 6),
        ("be", False, "2022-04-01", "standard", 21),
        ("be", True, "2022-07-31", "heat", 21),
        ("be", True, "2023-06-30", "heat", 6),
        ("be", True, "2023-07-01", "heat", 21),
        ("de", True, "2024-03-31", "heat", 7),
        ("de", True, "2024-04-01", "heat", 19),
        ("nl", True, "2023-01-01", "heat", 21),
    ],
)
def test_the_vat_rate_goes_by_country_customer_class_and_day(code, business, day, vat_class, percent):
    period = span(day, day)
    rules = Catalogue({}, period).vat(Supplier.objects.get(code=code), business, period)
    assert rules.percent(vat_class, period.start, period) == percent


def test_a_supplier_that_goes_by_the_last_day_bills_brugges_year_at_six_percent():
    Supplier.objects.filter(code="be").update(vat_change="last_day")
    answer = answer_to(request_for("be-brugge", last="2022-12-31", use="9000 kWh", inputs={"dwelling": "house"}))
    assert answer["vat"] == "37.80"
