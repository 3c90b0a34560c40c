"""Puts the engine's messages into words, with the reader's numbers and dates."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Any

from babel import Locale
from babel.dates import format_date, format_interval
from babel.numbers import format_decimal, get_currency_precision, get_currency_symbol, is_currency
from django.utils import translation
from django.utils.translation import gettext, gettext_noop, ngettext

from tariffs.engine.charges import PLACEHOLDER
from tariffs.engine.messages import Message
from tariffs.engine.numbers import decimals
from tariffs.engine.periods import Period
from tariffs.engine.sheet import in_language

SENTENCES = {
    "product": gettext_noop("{quantity} × {price}"),
    "zone_upper": gettext_noop("{quantity} up to the {upper} zone limit × {price}"),
    "zone_lower": gettext_noop("{quantity} above the {lower} zone limit × {price}"),
    "zone_lower_upper": gettext_noop("{quantity} in the zone from {lower} to {upper} × {price}"),
    "block_upper": gettext_noop("{quantity} within the first {upper} × {price}"),
    "block_lower": gettext_noop("{quantity} above {lower} × {price}"),
    "block_lower_upper": gettext_noop("{quantity} between {lower} and {upper} × {price}"),
    "time": gettext_noop("{rate} {per}, for {shares}"),
    "product_time": gettext_noop("{product} = {rate} {per}, for {shares}"),
    "year_rounding": gettext_noop("Rounded so that the parts of the year add up to the yearly price"),
    "band_upper": gettext_noop("{value} falls in the band up to {upper}"),
    "band_lower": gettext_noop("{value} falls in the band from {lower}"),
    "band_lower_upper": gettext_noop("{value} falls in the band from {lower} to {upper}"),
    "row": gettext_noop("{table}: {row}"),
    "curve": gettext_noop("{table} at {value}"),
    "applies": gettext_noop("Applied: {label}"),
    "price": gettext_noop("Price: {working} = {result}"),
    "quantity": gettext_noop("Quantity: {working} = {result}"),
    "agreed": gettext_noop("This is the price agreed in your contract"),
    "note": "{note}",
    "metered": gettext_noop("Metered as {use}"),
    "spread": gettext_noop("The use between two readings is divided over the days by the seasonal profile"),
    "spread_evenly": gettext_noop("The use between two readings is divided evenly over the days"),
    "advance": gettext_noop("The expected cost of {cost} for {period}, spread over {months}"),
    "use_last_year": gettext_noop("It rests on the {use} used in {period}"),
    "use_expected": gettext_noop("It rests on an expected use of {use} a year"),
    "use_standard": gettext_noop("It rests on a standard use of {use} a year"),
    "use_part_year": gettext_noop("By the seasonal profile, {use} of that falls in this period"),
    "deduction": gettext_noop("Invoice {invoice} charged {net} and {vat} VAT"),
}
BUILTIN_LABELS = {
    "energy": gettext_noop("heat used"),
    "volume": gettext_noop("water through the meter"),
    "water_loss": gettext_noop("water lost"),
    "past_year_energy": gettext_noop("measured use"),
    "peak_power": gettext_noop("highest daily power"),
}
_PER = {"day": gettext_noop("a day"), "month": gettext_noop("a month"), "year": gettext_noop("a year")}


def explanation_text(messages: Iterable[Message], language: str = "en") -> str:
    return " ".join(Wording(language).sentences(messages))


class Wording:
    def __init__(self, language: str = "en") -> None:
        self.language = language
        self.locale = Locale.parse("en_GB" if language == "en" else language)

    def sentences(self, messages: Iterable[Message]) -> list[str]:
        with translation.override(self.language):
            return [self._sentence(message) for message in messages]

    def number(self, value: Decimal, at_least: int = 0) -> str:
        places = max(decimals(value), at_least)
        pattern = "#,##0" + ("." + "0" * places if places else "")
        return format_decimal(value, pattern, locale=self.locale).replace("-", "−")

    def figure(self, value: Decimal, unit: str = "") -> str:
        if not is_currency(unit):
            parts = [get_currency_symbol(part, self.locale) if is_currency(part) else part for part in unit.split("/")]
            return f"{self.number(value)} {'/'.join(parts).replace('*', '·')}".strip()
        symbol, amount = get_currency_symbol(unit, self.locale), self.number(abs(value), get_currency_precision(unit))
        sign = "−" if value < 0 else ""
        symbol_first = self.locale.currency_formats["standard"].pattern.startswith("¤")
        return f"{sign}{symbol} {amount}" if symbol_first else f"{sign}{amount} {symbol}"

    def day(self, day: date) -> str:
        return format_date(day, "long", locale=self.locale)

    def days(self, period: Period) -> str:
        if period.end == date.max:
            return gettext("from {day}").format(day=format_date(period.start, "medium", locale=self.locale))
        if period == Period.month_of(period.start):
            return format_date(period.start, "LLLL y", locale=self.locale)
        text = format_interval(period.start, period.last_day, "yMMMd", locale=self.locale)
        return text.replace("\u2009", " ")

    def _sentence(self, message: Message) -> str:
        text = self._value(message)
        if "during" in message:
            text = f"{self._value(message['during'])} – {text}"
        return text if text.endswith((".", "!", "?")) else f"{text}."

    def _value(self, value: Any) -> str:
        match value:
            case {"key": key}:
                return gettext(SENTENCES[key]).format(
                    **{name: self._value(item) for name, item in value.items() if name != "key"}
                )
            case {"phrase": text}:
                return _within_a_sentence(in_language(text, self.language), self.language)
            case {"term": inner, "words": text}:
                return f"{self._value(inner)} ({self._value({'phrase': text})})"
            case {"term": inner, "builtin": name}:
                label = BUILTIN_LABELS.get(name)
                return f"{self._value(inner)} ({gettext(label)})" if label else self._value(inner)
            case {"number": number, "unit": unit}:
                return self.figure(Decimal(number), unit)
            case {"words": text, "values": values}:
                return PLACEHOLDER.sub(lambda found: self._value(values[found[1]]), in_language(text, self.language))
            case {"words": text}:
                return in_language(text, self.language)
            case {"working": tokens}:
                return "".join(map(self._value, tokens))
            case {"function": name}:
                return str(name)
            case {"date": day}:
                return self.day(date.fromisoformat(day))
            case {"from": first, "to": last}:
                return self.days(Period.inclusive(date.fromisoformat(first), date.fromisoformat(last)))
            case {"shares": shares, "per": per}:
                return " + ".join(_share(count, of, per) for count, of in shares)
            case {"per": per}:
                return gettext(_PER[per])
        return str(value)


def _within_a_sentence(label: str, language: str) -> str:
    keeps_capital = language == "de" or not label[1:2].islower()
    return label if keeps_capital else label[0].lower() + label[1:]


def _share(count: int, of: int, per: str) -> str:
    if of != 1:
        return gettext("{count} of {of} days").format(count=count, of=of)
    return {
        "day": ngettext("{count} day", "{count} days", count),
        "month": ngettext("{count} month", "{count} months", count),
        "year": ngettext("{count} year", "{count} years", count),
    }[per].format(count=count)
