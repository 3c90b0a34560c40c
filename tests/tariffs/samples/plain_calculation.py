"""The five sheets worked out day by day in fractions, without rounding. It shares nothing with the engine."""

from calendar import isleap, monthrange
from collections import Counter, defaultdict
from datetime import date, timedelta
from fractions import Fraction as F

PROFILE = [170, 150, 130, 80, 40, F(40, 3), F(40, 3), F(40, 3), 30, 80, 120, 160]
GJ_PER = {"GJ": 1, "MWh": F("3.6"), "kWh": F("0.0036")}
ZONES = [0, 4977, 29276, 292763, 10**12]
LARGE_PRICES_BY_QUARTER = [
    ["36.14", "23.86", "22.41", "22.03"],
    ["37.13", "24.89", "23.44", "23.06"],
    ["46.19", "33.91", "32.46", "32.08"],
    ["65.45", "53.17", "51.72", "51.34"],
]
LARGE_FEES = {
    0: "79.90", 231: "92.15", 371: "136.21", 601: "145.93", 924: "161.46", 1478: "187.34",
    2309: "191.66", 3694: "242.23", 6001: "259.06", 9232: "282.61", 14771: "338.97", 23079: "464.63",
}  # fmt: skip
SMALL_FEES = {
    0: "35.54311", 50: "43.54145", 101: "42.80", 149: None, 231: "96.14",
    371: None, 601: "265.71", 924: None, 1478: "549.37", 2309: "783.19",
}  # fmt: skip
DISCOUNTS = {0: 0, 250: 5, 1250: 10, 2500: 20, 5000: 25, 7500: 30}
HANINGE_PRICES_BY_MONTH = [518, 518, 518, 345, 228, 228, 228, 228, 228, 345, 345, 518]


class NoPriceError(Exception):
    pass


def net_and_vat(request):
    sheet, use = SHEETS[request["tariff"]], daily_use(request)
    earlier = request.get("used_earlier")
    so_far = Counter(gj=F(earlier["energy"]) * GJ_PER[earlier["unit"]] if earlier else 0)
    if earlier:  # then the contract has run since New Year, and has paid its boiler fee since then
        so_far["months"] = sum(
            F(1, month_days(day)) for day in days({"from": "2022-01-01", "to": request["from"]})[:-1]
        )
    net = vat = 0
    for day in days(request):
        cost = sheet(day, use[day], request["inputs"], request.get("series"), so_far)
        so_far["gj"] += use[day]["gj"]
        net, vat = net + cost, vat + cost * vat_percent(request, day) / 100
    return F(net), F(vat)


def days(period):
    first, last = date.fromisoformat(period["from"]), date.fromisoformat(period["to"])
    return [first + timedelta(n) for n in range((last - first).days + 1)]


def month_days(day):
    return monthrange(day.year, day.month)[1]


def daily_use(request):
    use = defaultdict(Counter)
    for entry in request["usage"]:
        weights = {day: F(PROFILE[day.month - 1], month_days(day)) for day in days(entry)}
        whole = sum(weights.values())
        totals = {"gj": F(entry["energy"]) * GJ_PER[entry["unit"]]}
        totals["gj_on_gj_meter"] = totals["gj"] * (entry["unit"] == "GJ")
        totals |= {name: F(entry.get(name, 0)) for name in ("volume_m3", "water_loss_m3")}
        for day, weight in weights.items():
            use[day].update({name: total * weight / whole for name, total in totals.items()})
    return use


def vat_percent(request, day):
    if "vat_percent" in request:
        return F(request["vat_percent"])
    usual, reduced, first, last = {
        "nl": (21, 9, "2022-07-01", "2022-12-31"),
        "be": (21, 6, "2022-08-01" if request.get("business") else "2022-04-01", "2023-06-30"),
        "de": (19, 7, "2022-10-01", "2024-03-31"),
        "se": (25, 25, "", ""),
    }[request["tariff"][:2]]
    return F(reduced if first <= day.isoformat() <= last else usual)


def band(bands, value):
    price = bands[max(start for start in bands if start <= value)]
    if price is None:
        raise NoPriceError
    return F(price)


def zoned(prices, before, gj, inputs):
    if inputs.get("block_heating"):
        return gj * F(prices[0])
    in_zone = [max(0, min(before + gj, ZONES[n + 1]) - max(before, ZONES[n])) for n in range(4)]
    if any(in_zone[len(prices) :]):
        raise NoPriceError
    return sum(part * F(price) for part, price in zip(in_zone, prices, strict=False))


def boiler_fee(kwth):
    return kwth * (F("1.0383333") - F("0.0003583") * kwth if kwth < 1000 else F("0.6783333"))


def nl_large(day, use, inputs, series, so_far):
    kwth = F(inputs["capacity_kwth"])
    monthly = 68 + kwth * (F("0.19417") + F("0.3635")) + band(LARGE_FEES, kwth) + boiler_fee(kwth)
    prices = LARGE_PRICES_BY_QUARTER[(day.month - 1) // 3]
    return monthly / month_days(day) + zoned(prices, so_far["gj"], use["gj"], inputs)


def nl_small(day, use, inputs, series, so_far):
    kwth = F(inputs["capacity_kwth"])
    boiler = boiler_fee(kwth) if kwth >= 101 else 0
    so_far["months"] += F(1, month_days(day))
    cost = (boiler + band(SMALL_FEES, kwth)) / month_days(day)
    cost += zoned(["32.57", "20.29"], so_far["gj"], use["gj"], inputs)
    if inputs.get("operating_hours_surcharge") and (day.month, day.day) == (12, 31):
        hours = min(F(600), (so_far["gj"] + use["gj"]) / (kwth * F("0.0036")))
        cost += boiler * so_far["months"] * 3 * (600 - hours) / 600
    return cost


def be_brugge(day, use, inputs, series, so_far):
    cents = F(7)
    if day.isoformat() >= max("2022-07-01", inputs.get("social_tariff_from", "9999")):
        cents = F(series["social_tariff_ct_per_kwh"]["2022-07-01" if day.month < 10 else "2022-10-01"])
    return use["gj"] / GJ_PER["kWh"] * cents / 100


def se_haninge(day, use, inputs, series, so_far):
    mwh = use["gj"] / GJ_PER["MWh"]
    cost = F(inputs["subscribed_kw"]) * 941 / 365 + mwh * HANINGE_PRICES_BY_MONTH[day.month - 1]
    if not 5 <= day.month <= 9:
        cost -= mwh * band(DISCOUNTS, F(inputs.get("reference_volume_mwh", 0)))
        cost += 4 * (use["volume_m3"] - F(series["network_m3_per_mwh"][day.replace(day=1).isoformat()]) * mwh)
    return cost


def de_berlin(day, use, inputs, series, so_far):
    yearly = F(inputs["flow_m3h"]) * F("4793.09") + F(inputs.get("hot_water_kw", 0)) * F("52.55")
    kwh = use["gj"] / GJ_PER["kWh"]
    if inputs.get("natur_mix"):
        energy = kwh * F("0.07008")
    else:
        energy = use["gj_on_gj_meter"] * F("10.94167") + (use["gj"] - use["gj_on_gj_meter"]) * F("39.39") / F("3.6")
    emission = kwh * F("0.01558") * F("0.7")
    return yearly / (365 + isleap(day.year)) + energy + emission + use["water_loss_m3"] * F("8.18")


SHEETS = {
    "nl-large": nl_large,
    "nl-small": nl_small,
    "be-brugge": be_brugge,
    "se-haninge": se_haninge,
    "de-berlin": de_berlin,
}
