"""Days on which a customer drew more than the power that they chose, and the fees for them."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.db.models import prefetch_related_objects

from customers.models import Contract, OneOffCharge, Overdraw, PowerChoice
from customers.queries.metering import Metering
from customers.subscriptions.levels import RELATED, Excess, excesses
from tariffs.audit import Actor
from tariffs.engine import messages
from tariffs.engine.messages import figure, message
from tariffs.engine.numbers import trimmed
from tariffs.engine.periods import Period, add_months
from tariffs.engine.subscription_rules import OVERDRAW_CHARGE

LOOK_BACK_MONTHS = 24
OVERDRAW_PLACES = 3


def record_overdraws(contracts: Sequence[Contract], until: date, *, by: Actor) -> None:
    """Brings the overdraws before `until` in line with the readings. Invoiced ones stay. Lock the contracts first."""
    window = Period(add_months(until, -LOOK_BACK_MONTHS), until)
    choosers = PowerChoice.objects.filter(contract__among=contracts, start_date__lt=until, end_date__gte=window.start)
    found = list(
        Contract.objects.filter(pk__in=choosers.values("contract")).select_related("connection__network__supplier")
    )
    if not found:
        return
    prefetch_related_objects(found, *RELATED)
    choices = [choice for contract in found for choice in contract.power_choices.all() if choice.period & window]
    metering = Metering(found, Period(min(choice.start_date for choice in choices), until))
    for choice in choices:
        if measured := choice.period.clipped_to(Period(choice.start_date, until)) & choice.contract.period:
            powers = metering.daily_power(choice.contract, measured)
            _match(choice, {day: trimmed(kw, OVERDRAW_PLACES) for day, kw in powers.items()}, until, by)


def _match(choice: PowerChoice, powers: dict[date, Decimal], until: date, by: Actor) -> None:
    stored = {Excess(*(getattr(one, name) for name in Excess._fields)): one for one in choice.overdraws.all()}
    invoiced = [excess for excess, one in stored.items() if one.fee.invoiced]
    wanted = list(excesses(choice, choice.contract.connection, powers, invoiced))
    for excess, overdraw in stored.items():
        if excess not in (*wanted, *invoiced) and excess.overdraw_date < until:
            delete_overdraw(overdraw, by)
    for excess in wanted:
        if excess not in stored:
            told = message(
                "overdraw",
                day=messages.day(excess.overdraw_date),
                measured=figure(excess.measured_kw, "kW"),
                before=figure(excess.from_kw, "kW"),
                after=figure(excess.to_kw, "kW"),
            )
            about = {"charge_date": excess.overdraw_date, "quantity": excess.to_kw - excess.from_kw}
            fee = OneOffCharge(contract=choice.contract, charge=OVERDRAW_CHARGE, explanation=[told], **about)
            by.save(Overdraw(choice=choice, fee=by.save(fee), **excess._asdict()))


def delete_overdraw(overdraw: Overdraw, by: Actor) -> None:
    by.delete(overdraw)
    by.delete(overdraw.fee)
