"""Quotes as an outside program asks for them and reads them."""

from tariffs.presenting import bill_as_json
from tariffs.quotes import parse_request, quote


def request_for(tariff, first="2022-01-01", last="2022-01-31", use="0 GJ", *, inputs, **more):
    energy, unit = use.split()
    registers = {name: more.pop(name) for name in ("volume_m3", "water_loss_m3") if name in more}
    usage = [{"from": first, "to": last, "energy": energy, "unit": unit, **registers}]
    return {"tariff": tariff, "from": first, "to": last, "inputs": inputs, "usage": usage, **more}


def answer_to(data):
    request = parse_request(data)
    return bill_as_json(quote(request), request.language)


def of_charge(answer, charge, field="net"):
    return [line[field] for line in answer["lines"] if line["charge"] == charge]
