"""Filters for the product's templates, in the language of the page."""

from collections.abc import Iterable
from datetime import datetime, time
from decimal import Decimal
from typing import Any

from django import template
from django.db import models
from django.urls import reverse
from django.utils import formats
from django.utils.html import format_html
from django.utils.safestring import SafeString

from tariffs.engine.messages import Message
from tariffs.engine.numbers import trimmed
from tariffs.engine.periods import Period
from tariffs.engine.sheet import Text, in_language
from tariffs.queries.comparison import percent_change
from tariffs.queries.history import value_text
from tariffs.wording import Wording, current_language

register = template.Library()
register.filter("text", value_text)


def page_wording() -> Wording:
    return Wording(current_language())


@register.filter
def words(text: Text) -> str:
    return in_language(text, current_language())


@register.filter
def figure(value: Decimal | int | None, unit: Any = "") -> str:
    return "" if value is None else page_wording().figure(Decimal(value), str(unit))


@register.filter
def places(value: Decimal | None, most: int) -> Decimal | None:
    return None if value is None else trimmed(value, most)


@register.filter
def days(period: Period) -> str:
    return page_wording().days(period)


@register.filter
def explained(messages: Iterable[Message]) -> str:
    return " ".join(page_wording().sentences(messages))


@register.filter
def badge(state: str) -> SafeString:
    return format_html('<span class="hl-badge {}">{}</span>', state, state.replace("_", " "))


@register.filter
def admin_url(record: models.Model, view: str = "change") -> str:
    return reverse(f"admin:{record._meta.app_label}_{record._meta.model_name}_{view}", args=[record.pk])


@register.filter
def link(record: models.Model | None) -> str:
    return format_html('<a href="{}">{}</a>', admin_url(record), record) if record else ""


@register.filter
def clock(moment: datetime | str) -> str:
    """On the moment's own clock, and without a time at the start of a day."""
    moment = datetime.fromisoformat(moment) if isinstance(moment, str) else moment
    return formats.date_format(moment, "j M Y" if moment.time() == time.min else "j M Y, H:i")


@register.filter
def number(text: str | None) -> Decimal | None:
    return Decimal(text) if text else None


@register.filter
def change_to(old: Decimal | None, new: Decimal | None) -> str:
    return "" if old is None or new is None else percent(percent_change(old, new))


@register.filter
def percent(change: Decimal | None) -> str:
    return "" if change is None else f"{'+' * (change > 0)}{figure(change)}%"
