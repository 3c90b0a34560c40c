import json
from datetime import datetime
from decimal import Decimal

from tariffs.engine.case import AgreedPrice
from tariffs.engine.pricing import price
from tariffs.engine.records import dump_case, load_case, version_from_content
from tariffs.engine.usage import Gap, Usage, Use
from tariffs.engine.vat import VatRules
from tests.tariffs.engine.small_tariffs import DEGREE_DAYS, case, changes, charge, version


def priced_at(text):
    return version(charges={"heat": charge("use", text, "ct/kWh")})


def test_a_case_kept_as_json_comes_back_whole_and_gives_the_same_bill():
    tariff = version(
        profile=DEGREE_DAYS,
        inputs={"power": {"unit": "kW"}},
        parameters={"gas": {"series": "gas", "unit": "ct/kWh"}},
        charges={"heat": charge("use", "gas"), "fee": charge("yearly", "9", "EUR/kW/year", quantity="power")},
    )
    original = case(
        tariff,
        facts={"power": {"2022-01-01": "10", "2022-03-05": "12.50"}},
        business=True,
        forecast=True,
        series={"gas": changes({"2022-01-01": Decimal("7.10"), "2022-06-01": Decimal("9.125")})},
        agreed_prices={"fee": changes({"2022-09-01": AgreedPrice(Decimal("0.50"), "EUR/kW/month")})},
        vat=VatRules({"heat": changes({"2020-01-01": Decimal("5.5")})}, by_last_day=True),
        usage=Usage(
            (Use("energy", datetime(2021, 12, 30, 14, 30), datetime(2023, 1, 2, 9), Decimal("33.300"), "GJ"),),
            (Gap("volume", datetime(2022, 1, 1), datetime(2022, 2, 1), "Not read.", doubtful=True),),
        ),
    )
    record, content = json.loads(json.dumps([dump_case(original), tariff.content]))

    assert load_case(record, {tariff.digest: tariff}.get) == original
    assert price(load_case(record, {tariff.digest: version_from_content(content)}.get)) == price(original)


def test_a_versions_digest_changes_with_its_prices():
    assert priced_at("7.00").digest == priced_at("7.00").digest != priced_at("7.01").digest
