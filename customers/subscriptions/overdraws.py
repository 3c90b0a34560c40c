"""Days on which a customer drew more than the power that they chose, and the fees for them."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.db.models import prefetch_related_objects

from customers.models import Contract, OneOffCharge, Overdraw, PowerChoice
from customers.queries.metering import Metering
from customers.subscriptions.levels import RELATED, Excess, borne_out, excesses
from tariffs.audit import Actor
from tariffs.engine import messages
from tariffs.engine.messages import figure, message
from tariffs.engine.numbers import trimmed
from tariffs.engine.periods import Period, add_months
from tariffs.engine.subscription_rules import OVERDRAW_CHARGE

LOOK_BACK_MONTHS = 24
OVERDRAW_PLACES = 3


def record_overdraws(contracts: Sequence[Contract], until: date, *, since: date = date.max, by: Actor) -> None:
    """Brings the overdraws before `until` in line with the readings. Lock the contracts first.

    Choices that ended long ago are left alone, unless they reach to `since`.
    """
    window = Period(min(since, add_months(until, -LOOK_BACK_MONTHS)), until)
    choosers = PowerChoice.objects.filter(contract__among=contracts, start_date__lt=until, end_date__gte=window.start)
    known = Contract.objects.filter(pk__in=choosers.values("contract"), customer__anonymised_at=None)
    found = list(known.select_related("connection__network__supplier"))
    if not found:
        return
    prefetch_related_objects(found, *RELATED)
    choices = [choice for contract in found for choice in contract.power_choices.all() if choice.period & window]
    metering = Metering(found, Period(min(choice.start_date for choice in choices), until))
    for choice in choices:
        measured = choice.period.clipped_to(Period(choice.start_date, until)) & choice.contract.period
        powers = metering.daily_power(choice.contract, measured) if measured else {}
        _match(choice, {day: trimmed(kw, OVERDRAW_PLACES) for day, kw in powers.items()}, until, by)


def _match(choice: PowerChoice, powers: dict[date, Decimal], until: date, by: Actor) -> None:
    """An invoiced fee follows the readings, up to what its invoice charged. The check-up lists any difference."""
    connection, invoiced, waiting = choice.contract.connection, [], {}
    for overdraw in choice.overdraws.all():
        stored = Excess(*(getattr(overdraw, name) for name in Excess._fields))
        if not overdraw.fee.is_on_record:
            waiting[stored] = overdraw
            continue
        paid_up_to = stored.from_kw + overdraw.fee.standing_quantity
        charged = stored._replace(to_kw=max(stored.to_kw, paid_up_to))
        now = borne_out(charged, connection, powers) if stored.overdraw_date < until else stored
        if now.to_kw != stored.to_kw:
            _save(overdraw, overdraw.fee, now, by)
        invoiced.append(now)
        if paid_up_to > now.to_kw:  # until they are credited, these kW are paid for whichever day reaches them
            invoiced.append(now._replace(overdraw_date=date.max, from_kw=now.to_kw, to_kw=paid_up_to))
    for excess in excesses(choice, connection, powers, invoiced):
        if not waiting.pop(excess, None):
            _save(Overdraw(choice=choice), OneOffCharge(contract=choice.contract, charge=OVERDRAW_CHARGE), excess, by)
    for overdraw in waiting.values():
        if overdraw.overdraw_date < until:
            delete_overdraw(overdraw, by)


def _save(overdraw: Overdraw, fee: OneOffCharge, excess: Excess, by: Actor) -> None:
    told = message(
        "overdraw",
        day=messages.day(excess.overdraw_date),
        measured=figure(excess.measured_kw, "kW"),
        before=figure(excess.from_kw, "kW"),
        after=figure(excess.to_kw, "kW"),
    )
    fee.charge_date, fee.quantity, fee.explanation = excess.overdraw_date, excess.to_kw - excess.from_kw, [told]
    fee.invoiced |= not fee.quantity  # nothing is left to invoice
    vars(overdraw).update(excess._asdict())
    overdraw.fee = by.save(fee)
    by.save(overdraw)


def delete_overdraw(overdraw: Overdraw, by: Actor) -> None:
    by.delete(overdraw)
    by.delete(overdraw.fee)
