"""Puts the engine's messages into words, with the reader's numbers and dates."""

import re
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
    "once": "{price}",
    "month_rounding": gettext_noop("Part of a month is counted from the unrounded {rate}"),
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
    "agreed_indexed": gettext_noop("Your contract's price of {agreed} follows the index: × {now} ÷ {then}"),
    "includes_vat": gettext_noop("The price sheet's {price} includes {percent} VAT"),
    "index_mean": gettext_noop("The mean of {series} for {period}: {values}"),
    "index_value": gettext_noop("The value of {series} on {day}: {values}"),
    "working": "{working} = {result}",
    "note": "{note}",
    "metered": gettext_noop("Metered as {use}"),
    "spread": gettext_noop("The use between two readings is divided over the days by the seasonal profile"),
    "spread_evenly": gettext_noop("The use between two readings is divided evenly over the days"),
    "interpolated": gettext_noop(
        "The reading of meter {meter} on {day}, {value}, is estimated between those of {first} and {second}, {method}"
    ),
    "extrapolated": gettext_noop(
        "The reading of meter {meter} on {day}, {value}, is estimated from the use between {first} and {second}, "
        "{method}. The next real reading evens it out"
    ),
    "degree_days": gettext_noop("by degree days"),
    "profile": gettext_noop("by the seasonal profile"),
    "days": gettext_noop("by the number of days"),
    "billed": gettext_noop("For meter {meter}, the {value} of another settlement counts for {day}"),
    "overdraw": gettext_noop(
        "On {day} the mean power was {measured}. Your own choice of power rises from {before} to {after}"
    ),
    "advance": gettext_noop("The expected cost of {cost} for {period}, spread over {months}"),
    "use_last_year": gettext_noop("It rests on the {use} used in {period}"),
    "use_expected": gettext_noop("It rests on an expected use of {use} a year"),
    "use_standard": gettext_noop("It rests on a standard use of {use} a year"),
    "use_part_year": gettext_noop("By the seasonal profile, {use} of that falls in this period"),
    "advance_set": gettext_noop("An amount of {amount} a month, as agreed"),
    "credit_all": gettext_noop("This takes back the {net} charged on invoice {invoice}"),
    "credit_part": gettext_noop("This takes back {part} of the {net} charged on invoice {invoice}"),
    "text": "{text}",
    "deduction": gettext_noop("Invoice {invoice} charged {net} and {vat} VAT"),
    "deduction_credited": gettext_noop("After its credits, invoice {invoice} charged {net} and {vat} VAT"),
}
BUILTIN_LABELS = {
    "energy": gettext_noop("heat used"),
    "volume": gettext_noop("water through the meter"),
    "water_loss": gettext_noop("water lost"),
    "business": gettext_noop("the customer is a business"),
    "meter_unit": gettext_noop("the meter's unit"),
    "day": gettext_noop("day"),
    "month": gettext_noop("month"),
    "days": gettext_noop("length of the period"),
    "months": gettext_noop("length of the period"),
    "years": gettext_noop("length of the period"),
    "mean_supply_temperature": gettext_noop("mean supply temperature"),
    "mean_return_temperature": gettext_noop("mean return temperature"),
    "supply_heat": gettext_noop("volume × supply temperature"),
    "return_heat": gettext_noop("volume × return temperature"),
    "mean_by_use": gettext_noop("mean, weighted by use"),
    "mean_by_days": gettext_noop("mean over the days"),
    "past_year_energy": gettext_noop("measured use"),
    "peak_power": gettext_noop("highest daily power"),
}
FUNCTION_WORDS = {
    "min": gettext_noop("the lower of "),
    "max": gettext_noop("the higher of "),
    "abs": gettext_noop("the size of "),
    "round_to": gettext_noop("rounded to a step "),
    "round_up": gettext_noop("rounded up to a step "),
    "round_down": gettext_noop("rounded down to a step "),
}
_UNIT_WORDS = {
    "day": gettext_noop("day"),
    "month": gettext_noop("month"),
    "quarter": gettext_noop("quarter"),
    "year": gettext_noop("year"),
    "dwelling": gettext_noop("dwelling"),
    "meter": gettext_noop("meter"),
}
_PER = {"day": gettext_noop("a day"), "month": gettext_noop("a month"), "year": gettext_noop("a year")}


def explanation_text(messages: Iterable[Message], language: str = "en") -> str:
    return " ".join(Wording(language).sentences(messages))


def current_language() -> str:
    return (translation.get_language() or "en")[:2]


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

    def unit(self, unit: str) -> str:
        def word(found: re.Match[str]) -> str:
            if is_currency(found[0]):
                return get_currency_symbol(found[0], self.locale)
            return gettext(_UNIT_WORDS[found[0]]) if found[0] in _UNIT_WORDS else found[0]

        return re.sub(r"\w+", word, unit).replace("*", "·")

    def figure(self, value: Decimal, unit: str = "") -> str:
        if not is_currency(unit):
            return f"{self.number(value)} {self.unit(unit)}".strip()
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
            case {"term": inner, "words": text, "before": True}:
                return gettext("{value} ({label}, before)").format(
                    value=self._value(inner), label=self._value({"phrase": text})
                )
            case {"figures": figures}:
                return "; ".join(map(self._value, figures))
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
                return gettext(FUNCTION_WORDS[name])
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
    keeps_capital = language == "de" or not label[1:2].islower() or bool(re.match(r"\w+ [A-Z][a-z]", label))
    return label if keeps_capital else label[0].lower() + label[1:]


def _share(count: int, of: int, per: str) -> str:
    if of != 1:
        return gettext("{count} of {of} days").format(count=count, of=of)
    return {
        "day": ngettext("{count} day", "{count} days", count),
        "month": ngettext("{count} month", "{count} months", count),
        "year": ngettext("{count} year", "{count} years", count),
    }[per].format(count=count)
