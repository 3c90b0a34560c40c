"""Says how a line came to its amount, so that a customer with a calculator gets the same."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from itertools import dropwhile, takewhile

from tariffs.engine.charges import register_of
from tariffs.engine.formulas.nodes import Constant, Named
from tariffs.engine.messages import Message, days, figure, message, words
from tariffs.engine.money import Currency
from tariffs.engine.numbers import decimals, plain, rounded, trimmed
from tariffs.engine.periods import Period
from tariffs.engine.profile import midnight
from tariffs.engine.proration import Prorated
from tariffs.engine.sheet import TIME_UNITS, Billed
from tariffs.engine.stretches import Piece, Stretch
from tariffs.engine.units import convert, parse_unit
from tariffs.engine.working import derivation, is_plain, shown

Figure = dict[str, str]


def explain_use(stretch: Stretch, currency: Currency) -> list[Message]:
    quantity, price = _figures(stretch, currency.round)
    return [_product(stretch, quantity, price), *_details(stretch, price), *_measurement(stretch)]


def explain_time(stretch: Stretch, prorated: Prorated, currency: Currency) -> list[Message]:
    first, per = stretch.first, TIME_UNITS[stretch.billed]
    quantity, price = _figures(stretch, lambda amount: rounded(amount, currency.places + 1))
    rate = figure(_printed(prorated.rate, currency), currency.code)
    shares = {"shares": [[share.count, share.of] for share in prorated.shares], "per": per}
    time = message("time", rate=rate, per={"per": per}, shares=shares)
    per_other_time = first.rate.unit.time != parse_unit(per)
    if per_other_time:
        price = {**price, "unit": str(first.rate.unit.money / first.rate.unit.time)}
    if per_other_time or not isinstance(first.charge.quantity, Constant):
        time |= {"key": "product_time", "product": _product(stretch, quantity, price)}
    explanation = [time]
    if stretch.billed is Billed.MONTHLY:
        if prorated.net != sum(currency.round(prorated.rate * share.count / share.of) for share in prorated.shares):
            exact = figure(trimmed(stretch.quantity * stretch.unit_price, 7), currency.code)
            explanation.append(message("month_rounding", rate=exact))
    elif prorated.net != currency.round(prorated.rate * prorated.duration):
        explanation.append(message("year_rounding"))
    return [*explanation, *_details(stretch, price)]


def _printed(amount: Decimal, currency: Currency) -> Decimal:
    short = trimmed(amount, 6)
    return currency.round(short) if decimals(short) <= currency.places else short


def _figures(stretch: Stretch, to_amount: Callable[[Decimal], Decimal]) -> tuple[Figure, Figure]:
    """Quantity and price with as few decimals as give the same amount. A printed price keeps all of its own."""
    first, unit = stretch.first, stretch.first.rate.unit
    counted, net_price = stretch.quantity, first.net_price
    is_printed = decimals(net_price) <= 7
    for places in range(3, 13):
        quantity, price = trimmed(counted, places), net_price if is_printed else trimmed(net_price, places)
        if (quantity, price) == (counted, net_price):
            break
        if to_amount(quantity * convert(price, unit.whole, unit.billed)) == to_amount(counted * stretch.unit_price):
            break
    return {"number": plain(quantity), "unit": str(unit.quantity)}, {"number": plain(price), "unit": str(unit.money)}


def _product(stretch: Stretch, quantity: Figure, price: Figure) -> Message:
    if isinstance(stretch.first.charge.quantity, Constant) and stretch.quantity == 1 and not quantity["unit"]:
        return message("once", price=price)
    limits = {}
    if any(piece.block for piece in stretch.pieces):
        used = [piece for piece in stretch.pieces if piece.quantity] or stretch.pieces
        sides = {"lower": _limit(used[0], -1), "upper": _limit(used[-1], 1)}
        limits = {side: limit for side, limit in sides.items() if limit}
    key = "_".join(["zone" if stretch.first.rate.zones else "block", *limits]) if limits else "product"
    return message(key, quantity=quantity, price=price, **limits)


def _limit(piece: Piece, step: int) -> Figure | None:
    """The nearest limit, downwards or upwards, at which the price changes."""
    table = piece.rate.table
    if not (table and piece.block):
        return None
    rows = table.rows[::step]
    onwards = dropwhile(lambda row: row.spec is not piece.block, rows)
    *_, last = takewhile(lambda row: row.value and row.value.evaluate(piece.scope) == piece.price, onwards)
    limit = last.spec.upper if step > 0 else last.spec.lower
    return figure(limit, table.key_unit) if limit else None


def _details(stretch: Stretch, price: Figure) -> list[Message]:
    """What holds for the whole line is said once; what differs is said for each of its periods."""
    if len(stretch.pieces) == 1:
        return list(_piece_details(stretch.first, price))
    by_period: list[tuple[Period, list[Message]]] = []
    for piece in stretch.pieces:
        period, notes = piece.scope.period, list(_piece_details(piece, price))
        if by_period and by_period[-1][1] == notes and not piece.charge.quantity.read("use"):
            period = by_period.pop()[0].extended_to(period.end)
        by_period.append((period, notes))
    common = [note for note in by_period[0][1] if all(note in notes for _, notes in by_period)]
    common = [note for note in common if len(by_period) == 1 or note["key"] != "quantity"]
    own = [(period, note) for period, notes in by_period for note in notes if note not in common]
    return [*common, *(note if period == stretch.period else note | {"during": days(period)} for period, note in own)]


def _piece_details(piece: Piece, price: Figure) -> Iterator[Message]:
    charge, scope, unit = piece.charge, piece.scope, piece.rate.unit
    if not (piece.block or is_plain(charge.quantity)):
        yield from derivation(charge.quantity, scope, "quantity", figure(trimmed(piece.quantity, 4), unit.quantity))
    if piece.agreed:
        if piece.agreed.indexed_from:
            agreed, now, then = piece.agreed.indexed_from
            yield message("agreed_indexed", agreed=figure(agreed, unit.whole), now=figure(now), then=figure(then))
        else:
            yield message("agreed")
        return
    if piece.included_vat:
        price = figure(piece.price)
        yield message("includes_vat", price=figure(piece.price, unit.whole), percent=figure(piece.included_vat, "%"))
    rates = charge.all_rates
    chosen = isinstance(piece.source, Named) and len(rates) > 1 and piece.rate is not rates[-1]
    if chosen or not is_plain(piece.source):
        yield from derivation(piece.source, scope, "price", {**price, "unit": str(unit.whole)}, chosen)
    if charge.spec.note:
        values = {name: shown(node, scope) for name, node in charge.noted.items()}
        yield message("note", note={**words(charge.spec.note), "values": values})


def _measurement(stretch: Stretch) -> Iterator[Message]:
    first = stretch.first
    usage, registers = first.scope.case.usage, first.charge.quantity.read("use")
    if register_of(first.charge.quantity) == "energy" and (quantity := stretch.quantity):
        priced_in, metered_in = first.rate.unit.quantity, {use.unit for use in usage.during("energy", stretch.period)}
        if len(metered_in) == 1 and (own := parse_unit(metered_in.pop())) != priced_in:
            yield message("metered", use=figure(trimmed(convert(quantity, priced_in, own), 3), own))
    if any(usage.is_spread(register, stretch.period) for register in registers):
        yield message("spread" if first.scope.case.profile.weights else "spread_evenly")
    ends = midnight(stretch.period.start), midnight(stretch.period.end)
    yield from (one.message for one in usage.estimates if one.register in registers and one.at in ends)
