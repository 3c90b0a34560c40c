from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet, prefetch_related_objects

from customers.models import Connection, ConnectionFacts, Contract, OneOffCharge, Overdraw, PowerChoice, Recommendation
from customers.queries.metering import Metering
from customers.subscriptions.levels import RELATED, Excess, excesses
from customers.subscriptions.queries import advice_for, required_rules
from tariffs.audit import Actor
from tariffs.engine import messages
from tariffs.engine.inputs import CONNECTION_INPUTS
from tariffs.engine.messages import figure, message
from tariffs.engine.numbers import trimmed
from tariffs.engine.periods import Period, add_months
from tariffs.engine.subscription_rules import OVERDRAW_CHARGE
from tariffs.errors import RefusedError

LOOK_BACK_MONTHS = 24
OVERDRAW_PLACES = 3


@transaction.atomic
def recommend(contract: Contract, year: int, kw: Decimal | None = None, *, today: date, by: Actor) -> Recommendation:
    """Stores the computed power for the year, or the `kw` that staff give. For a year begun, it applies at once."""
    connection = Connection.objects.select_for_update(no_key=True).get(pk=contract.connection_id)
    rules = required_rules(contract, date(year, 1, 1))
    one = connection.recommendations.filter(year=year).first() or Recommendation(connection=connection, year=year)
    if kw is None:
        advice = advice_for(contract, year, rules)
        one.kw, one.method, one.working = rules.subscribable(advice.kw), advice.method, advice.as_json()
    elif kw < rules.lowest:
        raise RefusedError(f"The subscribed power is at least {rules.lowest} kW.")
    else:
        one.kw, one.method, one.working = kw, Recommendation.Method.STAFF, {}
    one.applied = False
    by.save(one)
    for later in connection.recommendations.filter(year__gt=year, applied=True):
        later.applied = False  # or this power would run on into a year that had the same as before
        by.save(later)
    apply_recommendations(connection.recommendations.all(), today, by=by)
    return one


@transaction.atomic
def apply_recommendations(recommendations: QuerySet[Recommendation], day: date, *, by: Actor) -> int:
    """Makes each that has come due by `day` the connection's subscribed power from its 1 January."""
    due = list(
        recommendations.filter(applied=False, year__lte=day.year).select_for_update(no_key=True).order_by("year")
    )
    for one in due:
        rows = list(ConnectionFacts.objects.filter(connection=one.connection_id))
        current = next((row for row in reversed(rows) if row.start_date <= one.start_date), rows[0] if rows else None)
        before = current.subscribed_kw if current else None
        if current is None or current.start_date < one.start_date:
            kept = {name: getattr(current, name) for name in CONNECTION_INPUTS} if current else {}
            rows.append(ConnectionFacts(connection_id=one.connection_id, start_date=one.start_date, **kept))
        # A later row that changed something else must not bring the old power back.
        for row in rows:
            if row.start_date >= one.start_date and row.subscribed_kw == before and before != one.kw:
                row.subscribed_kw = one.kw
                by.because(f"Recommended power for {one.year}").save(row)
        one.applied = True
        by.save(one)
    return len(due)


@transaction.atomic
def choose_power(contract: Contract, kw: Decimal, asked: date, *, by: Actor) -> PowerChoice:
    Contract.objects.select_for_update(no_key=True).get(pk=contract.pk)
    rules = required_rules(contract, asked)
    binding = rules.binding_period(asked)
    if kw < rules.lowest:
        raise RefusedError(f"The subscribed power is at least {rules.lowest} kW.")
    if binding.start not in contract.period:
        raise RefusedError(f"The choice would start on {binding.start}, outside the contract ({contract.period}).")
    for other in contract.power_choices.all():
        if other.period & binding:
            raise RefusedError(
                f"The choice of {other} binds until {other.end_date}; this one would start on {binding.start}."
            )
    dates = {"asked_date": asked, "start_date": binding.start, "end_date": binding.last_day}
    return by.save(PowerChoice(contract=contract, kw=kw, **dates))


@transaction.atomic
def withdraw_choice(choice: PowerChoice, *, by: Actor) -> None:
    """For one that was entered by mistake."""
    Contract.objects.select_for_update(no_key=True).get(pk=choice.contract_id)
    for overdraw in choice.overdraws.select_related("fee"):
        if overdraw.fee.invoiced:
            raise RefusedError(f"The overdraw of {overdraw} is invoiced, so the choice stands.")
        _delete(overdraw, by)
    by.delete(choice)


def record_overdraws(contracts: Sequence[Contract], until: date, *, by: Actor) -> None:
    """Brings the overdraws before `until` in line with the readings. Invoiced ones stay. Lock the contracts first."""
    window = Period(add_months(until, -LOOK_BACK_MONTHS), until)
    choosers = PowerChoice.objects.filter(contract__in=contracts, start_date__lt=until, end_date__gte=window.start)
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
            _delete(overdraw, by)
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


def _delete(overdraw: Overdraw, by: Actor) -> None:
    by.delete(overdraw)
    by.delete(overdraw.fee)
