from fractions import Fraction

import pytest

from tariffs.errors import RefusedError
from tests.tariffs.answers import answer_to
from tests.tariffs.samples.plain_calculation import NoPriceError, days, net_and_vat
from tests.tariffs.samples.random_requests import TARIFFS, random_request

HALF_CENT = Fraction(1, 200)
SEEDS = range(20)


def roundings(request, answer):
    """One a line, one a month for each monthly price, and thrice the boiler fee's in the surcharge."""
    months = len({day.month for day in days(request)})
    monthly = {line["charge"] for line in answer["lines"] if line["unit"] == "month"}
    surcharged = any(line["charge"] == "operating_hours_surcharge" for line in answer["lines"])
    yearly = sum(line["unit"] == "year" for line in answer["lines"])
    return len(answer["lines"]) + yearly + months * len(monthly) + 36 * surcharged + 1


@pytest.mark.parametrize("tariff", TARIFFS)
def test_random_quotes_differ_from_a_day_by_day_calculation_by_rounding_only(db, tariff):
    for seed in SEEDS:
        request = random_request(tariff, seed)
        try:
            net, vat = net_and_vat(request)
        except NoPriceError:
            with pytest.raises(RefusedError, match="has no price for"):
                answer_to(request)
            continue
        answer = answer_to(request)
        allowed = HALF_CENT * roundings(request, answer)
        assert abs(Fraction(answer["net"]) - net) <= allowed, request
        assert abs(Fraction(answer["vat"]) - vat) <= allowed / 4 + 2 * HALF_CENT, request
