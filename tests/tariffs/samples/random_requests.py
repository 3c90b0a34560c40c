"""Seeded quote requests for the five sheets that favour the edges of bands, zones, months and years."""

import random
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise

TARIFFS = ["nl-large", "nl-small", "be-brugge", "se-haninge", "de-berlin"]
PER_GJ = {"GJ": Decimal(1), "MWh": Decimal("0.25"), "kWh": Decimal(250)}
KWTH_EDGES = [50, 101, 149, 231, 371, 601, 924, 1000, 1478, 2309, 3694, 6001, 9232, 14771, 23079]


def random_request(tariff, seed):
    rng = random.Random(f"{tariff} {seed}")
    first, length = (date(2022, 4, 1), 1100) if tariff == "de-berlin" else (date(2022, 1, 1), 365)
    edges = sorted(rng.sample(range(length + 1), rng.randint(2, 5)))
    edges[0], edges[-1] = rng.choice([0, edges[0], edges[0]]), rng.choice([length, edges[-1]])
    usage = [
        {"from": str(first + timedelta(start)), "to": str(first + timedelta(end - 1)), **_use(rng, tariff)}
        for start, end in pairwise(edges)
    ]
    request = {"tariff": tariff, "from": usage[0]["from"], "to": usage[-1]["to"], "usage": usage}
    request |= {"business": rng.random() < 0.5, **_particulars(rng, tariff)}
    if tariff.startswith("nl") and edges[0] and rng.random() < 0.5:
        request["used_earlier"] = {"energy": str(rng.choice([0, 146, 800, 4976, 4977, 29000])), "unit": "GJ"}
    if rng.random() < 0.1:
        request["vat_percent"] = "21"
    return request


def _number(rng, most):
    return Decimal(rng.randint(1, most * 1000)) / 1000


def _near(rng, edges):
    return rng.choice(edges) + Decimal(rng.choice(["0", "-0.001", "0.5", "-17.3"]))


def _use(rng, tariff):
    gj = _number(rng, rng.choice([10, 300, 6000, 200_000 if tariff == "nl-large" else 9000])) * (rng.random() > 0.15)
    unit = rng.choice(list(PER_GJ))
    use = {"energy": f"{gj * PER_GJ[unit]:f}", "unit": unit}
    if tariff == "se-haninge":
        use["volume_m3"] = str(_number(rng, 9000))
    if tariff == "de-berlin" and rng.random() < 0.5:
        use["water_loss_m3"] = str(_number(rng, 20))
    return use


def _particulars(rng, tariff):
    series = {}
    if tariff.startswith("nl"):
        inputs = {"capacity_kwth": str(_near(rng, KWTH_EDGES)), "block_heating": rng.random() < 0.2}
        if tariff == "nl-small":
            inputs["operating_hours_surcharge"] = rng.random() < 0.7
        elif rng.random() < 0.3:
            inputs["additional_kwth"] = str(_number(rng, 30))
    elif tariff == "be-brugge":
        inputs = {"dwelling": rng.choice(["house", "apartment"])}
        series = {"social_tariff_ct_per_kwh": {"2022-07-01": "2.918", "2022-10-01": "3.208"}}
        if rng.random() < 0.5:
            inputs["social_tariff_from"] = str(date(2022, 1, 1) + timedelta(rng.randrange(365)))
            return {"inputs": inputs, "series": series, "business": False}
    elif tariff == "se-haninge":
        inputs = {"subscribed_kw": str(5 + _number(rng, 900))}
        series = {"network_m3_per_mwh": {f"2022-{m:02}-01": str(15 + _number(rng, 10)) for m in range(1, 13)}}
        if rng.random() < 0.8:
            inputs["reference_volume_mwh"] = str(_near(rng, [250, 1250, 2500, 5000, 7500]))
    else:
        inputs = {"flow_m3h": str(_number(rng, 20)), "natur_mix": rng.random() < 0.3}
        if rng.random() < 0.5:
            inputs["hot_water_kw"] = str(_number(rng, 200))
    return {"inputs": inputs, "series": series}
