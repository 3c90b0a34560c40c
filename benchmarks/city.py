"""An invented city for 2022, as the files that its suppliers would import: a fifth of the contracts on each tariff.

`python -m benchmarks.city CONTRACTS FOLDER` writes them.
"""

import csv
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from random import Random

Row = dict[str, object]

_PER_MILLE = (170, 150, 130, 80, 40, 14, 13, 13, 30, 80, 120, 160)
_KWH = {"kWh": 1, "MWh": 1000, "GJ": 1000 / 3.6}
_INPUTS = "capacity_kwth block_heating dwelling subscribed_kw reference_volume_mwh flow_m3h hot_water_kw natur_mix"
_SYLLABLES = "al ber co dal en fen gar hol in jan ko lin mar nor os pet quin ros sten tor ul ver wil zan"


@dataclass(frozen=True)
class Building:
    tariff: str
    unit: str
    kwh_a_year: float
    inputs: Row
    business: bool = True
    first_month: int = 1
    m3_per_mwh: float | None = None


def _large_dutch(chance: Random) -> Building:
    kw = chance.randint(700, 9000)
    inputs: Row = {"capacity_kwth": kw, "block_heating": _yes(chance.random() < 0.15)}
    return Building("nl-large", "GJ", kw * chance.uniform(900, 1900), inputs)


def _small_dutch(chance: Random) -> Building:
    kw = chance.randint(*chance.choice([(10, 148), (10, 148), (231, 370), (601, 923)]))  # the bands that have a price
    return Building("nl-small", "GJ", kw * chance.uniform(700, 1400), {"capacity_kwth": kw})


def _brugge(chance: Random) -> Building:
    inputs: Row = {"dwelling": chance.choice(["house", "apartment"])}
    return Building("be-brugge", "kWh", chance.uniform(4000, 18000), inputs, business=chance.random() < 0.1)


def _haninge(chance: Random) -> Building:
    kw = chance.randint(10, 2500)
    kwh = kw * chance.uniform(1800, 3200)
    inputs: Row = {"subscribed_kw": kw, "reference_volume_mwh": round(kwh / 1000)}
    return Building("se-haninge", "MWh", kwh, inputs, m3_per_mwh=chance.uniform(15, 26))


def _berlin(chance: Random) -> Building:
    flow = chance.randint(50, 900) / 100
    inputs: Row = {"flow_m3h": flow, "hot_water_kw": chance.choice(["", chance.randint(10, 120)])}
    inputs["natur_mix"] = _yes(chance.random() < 0.2)
    unit, business = chance.choice(["kWh", "MWh", "GJ"]), chance.random() < 0.5
    # Its price sheet starts in April.
    return Building("de-berlin", unit, flow * chance.uniform(80_000, 130_000), inputs, business, first_month=4)


_KINDS: list[Callable[[Random], Building]] = [_large_dutch, _small_dutch, _brugge, _haninge, _berlin]


def _yes(flag: bool) -> str:
    return "yes" if flag else "no"


def _building(number: int) -> Building:
    return _KINDS[number % len(_KINDS)](Random(number))


def _word(chance: Random) -> str:
    return "".join(chance.choices(_SYLLABLES.split(), k=3)).title()


def supplied_in(count: int, month: int) -> int:
    first_months = [_building(number).first_month for number in range(len(_KINDS))]
    return sum(first_months[number % len(_KINDS)] <= month for number in range(count))


def contracts(count: int) -> Iterator[Row]:
    for number in range(count):
        building, chance = _building(number), Random(-number)
        yield {
            "customer_number": f"C{number:07}",
            "name": f"{_word(chance)} {_word(chance)} (sample)",
            "email": f"customer{number}@city.example",
            "street": f"{_word(chance)} Street {chance.randint(1, 200)}",
            "postcode": chance.randint(1000, 9999),
            "city": "Sampleton",
            "country": building.tariff[:2].upper(),
            "business": _yes(building.business),
            "connection": f"H{number:07}",
            "tariff": building.tariff,
            "start": date(2022, building.first_month, 1),
            "meter": f"M{number:07}",
            "unit": building.unit,
            "expected_annual_use": round(building.kwh_a_year * chance.uniform(0.85, 1.15) / _KWH[building.unit]),
            **dict.fromkeys(_INPUTS.split(), ""),
            **building.inputs,
        }


def readings(count: int) -> Iterator[Row]:
    """On the first of each month, up to 1 January 2023."""
    for number in range(count):
        building, chance = _building(number), Random(-number)
        kwh = building.kwh_a_year * chance.uniform(0, 5)
        for month in range(building.first_month - 1, 13):
            yield {
                "meter": f"M{number:07}",
                "read_at": date(2022 + month // 12, month % 12 + 1, 1),
                "energy": f"{kwh / _KWH[building.unit]:.{0 if building.unit == 'kWh' else 3}f}",
                "unit": building.unit,
                "volume_m3": f"{kwh / 1000 * building.m3_per_mwh:.1f}" if building.m3_per_mwh else "",
            }
            kwh += building.kwh_a_year * _PER_MILLE[month % 12] / 1000 * chance.uniform(0.85, 1.15)


def write(path: Path, rows: Iterable[Row]) -> Path:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        for position, row in enumerate(rows):
            writer.writerows([row.values()] if position else [row, row.values()])
    return path


if __name__ == "__main__":
    write(Path(sys.argv[2], "contracts.csv"), contracts(int(sys.argv[1])))
    write(Path(sys.argv[2], "readings.csv"), readings(int(sys.argv[1])))
