"""Recommending a power, and choosing one."""

from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet

from customers.models import ConnectionFacts, Contract, PowerChoice, Recommendation
from customers.operations.connections import change_facts, lock_connection
from customers.subscriptions.overdraws import delete_overdraw
from customers.subscriptions.queries import advice_for, required_rules
from tariffs.audit import Actor
from tariffs.engine.subscription_rules import SubscriptionRules
from tariffs.errors import RefusedError


@transaction.atomic
def recommend(contract: Contract, year: int, kw: Decimal | None = None, *, today: date, by: Actor) -> Recommendation:
    """Stores the computed power for the year, or the `kw` that staff give. For a year begun, it applies at once."""
    connection = lock_connection(contract.connection_id)
    rules = required_rules(contract, date(year, 1, 1))
    one = connection.recommendations.filter(year=year).first() or Recommendation(connection=connection, year=year)
    if kw is None:
        advice = advice_for(contract, year, rules)
        one.kw, one.method, one.working = rules.subscribable(advice.kw), advice.method, advice.as_json()
    else:
        _refuse_too_low(kw, rules)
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
        first = ConnectionFacts.objects.filter(connection=one.connection_id).first()
        start = max(one.start_date, first.start_date) if first else one.start_date
        reason = f"Recommended power for {one.year}"
        change_facts(one.connection_id, start, {"subscribed_kw": one.kw}, by=by.because(reason))
        one.applied = True
        by.save(one)
    return len(due)


@transaction.atomic
def choose_power(contract: Contract, kw: Decimal, asked: date, *, by: Actor) -> PowerChoice:
    Contract.objects.locked(contract.pk)
    rules = required_rules(contract, asked)
    binding = rules.binding_period(asked)
    _refuse_too_low(kw, rules)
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
    Contract.objects.locked(choice.contract_id)
    for overdraw in choice.overdraws.select_related("fee"):
        if overdraw.fee.is_on_record:
            raise RefusedError(f"The overdraw of {overdraw} is invoiced, so the choice stands.")
        delete_overdraw(overdraw, by)
    by.delete(choice)


def _refuse_too_low(kw: Decimal, rules: SubscriptionRules) -> None:
    if kw < rules.lowest:
        raise RefusedError(f"The subscribed power is at least {rules.lowest} kW.")
