"""Lines and totals as the JSON that outside programs read."""

from typing import Any

from tariffs.engine.lines import Bill, Line
from tariffs.engine.numbers import plain, trimmed
from tariffs.engine.sheet import in_language
from tariffs.wording import explanation_text


def bill_as_json(bill: Bill, language: str = "en") -> dict[str, Any]:
    money = bill.currency.round
    return {
        "currency": bill.currency.code,
        "net": plain(bill.net),
        "vat": plain(bill.vat),
        "gross": plain(bill.gross),
        "vat_totals": [
            {
                "percent": plain(trimmed(total.percent, 4)),
                "net": plain(money(total.net)),
                "vat": plain(money(total.vat)),
            }
            for total in bill.vat_totals
        ],
        "lines": [_line(line, plain(money(line.net)), language) for line in bill.lines],
    }


def _line(line: Line, net: str, language: str) -> dict[str, Any]:
    return {
        "charge": line.charge,
        "label": in_language(line.label, language),
        "from": line.period.start.isoformat(),
        "to": line.period.last_day.isoformat(),
        "quantity": plain(line.quantity),
        "unit": line.unit,
        "price": plain(line.price),
        "net": net,
        "vat_percent": plain(trimmed(line.vat_percent, 4)),
        "explanation": explanation_text(line.explanation, language),
        "versions": list(line.versions),
    }
