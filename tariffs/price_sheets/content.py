"""What a price sheet says."""

import re
from collections.abc import Iterator
from decimal import Decimal, localcontext

from django.utils import translation
from django.utils.text import capfirst
from django.utils.translation import gettext

from tariffs.engine.checks import example_case, run_checks
from tariffs.engine.indexation import series_named
from tariffs.engine.numbers import ARITHMETIC, trimmed
from tariffs.engine.periods import ALWAYS, Period
from tariffs.engine.pricing import price
from tariffs.engine.sheet import Billed, CheckSpec, ParameterSpec, in_language
from tariffs.engine.versions import Version
from tariffs.models import Series, TariffVersion
from tariffs.price_sheets.formula_words import FormulaWords
from tariffs.price_sheets.layout import PriceSheet, Row, Section
from tariffs.price_sheets.prices import PriceRows
from tariffs.queries.catalogue import Catalogue
from tariffs.queries.versions import compiled, days_in_force
from tariffs.wording import Wording

_ROUNDED = re.compile(r"round\(.*, *(\d+)\)", re.DOTALL)
_ANOTHER_UNIT = re.compile(r"round\(\w+, *\d+\)")


def price_sheet(row: TariffVersion) -> PriceSheet:
    with translation.override(row.tariff.language), localcontext(ARITHMETIC):
        return _Writer(row).sheet()


class _Writer:
    def __init__(self, row: TariffVersion) -> None:
        self.row, self.supplier, self.language = row, row.tariff.supplier, row.tariff.language
        self.version: Version = compiled(row)
        self.period = days_in_force(row) or row.period
        self.wording = Wording(self.language)
        known = Series.objects.filter(name__in=series_named(self.version.spec))
        series = {one.name: one.description or one.name for one in known}
        self.in_words = FormulaWords(self.version, self.wording, series)
        self.filled = FormulaWords(self.version, self.wording, series, filled=True)
        self.prices = PriceRows(self.in_words, self.filled)
        catalogue = Catalogue({}, self.period)
        self.vat = {business: catalogue.vat(self.supplier, business, ALWAYS).rates for business in (False, True)}

    def sheet(self) -> PriceSheet:
        supplier, row = self.supplier, self.row
        sections = [*self._price_sections(), self._tables(), self._factors(), self._indexation(), *self._examples()]
        town = f"{supplier.postcode} {supplier.city}".strip()
        warnings = {
            "published": "",
            "superseded": gettext("This version has been replaced and does not apply."),
        }
        return PriceSheet(
            language=self.language,
            kind=gettext("Price sheet"),
            title=row.tariff.name,
            validity=gettext("Valid: {period}").format(period=self.wording.days(self.period)),
            supplier=supplier.name,
            contact=" · ".join(filter(None, [supplier.name, supplier.street, town, supplier.email, supplier.phone])),
            footer=gettext("Version {version}").format(version=row),
            warning=warnings.get(row.standing, gettext("Draft: these prices are not published.")),
            sections=[section for section in sections if section.rows],
        )

    def _price_sections(self) -> Iterator[Section]:
        """A table for each VAT class, since each has its own columns."""
        charges = self.version.charges.values()
        groups = dict.fromkeys((charge.spec.billed is Billed.ONE_OFF, charge.spec.vat_class) for charge in charges)
        titled = set()
        for one_off, vat_class in sorted(groups, key=lambda group: group[0]):
            percents, remarks = self._vat_of(vat_class)
            own = [c for c in charges if (c.spec.billed is Billed.ONE_OFF, c.spec.vat_class) == (one_off, vat_class)]
            rows = [row for charge in own for row in self.prices.of_charge(charge, percents)]
            gross = [gettext("With {percent}% VAT").format(percent=self._percent(percent)) for percent in percents]
            columns = [gettext("Net"), *gross, ""] if any(row.figures[1:] for row in rows) else [""]
            title = gettext("One-off fees") if one_off else gettext("Prices")
            yield Section("" if title in titled else title, columns, rows, [] if one_off else remarks)
            titled.add(title)

    def _vat_of(self, vat_class: str) -> tuple[list[Decimal], list[str]]:
        """The rates of the version's days, and the higher one to which a reduced rate is known to return."""
        told: dict[bool, list[tuple[Period, Decimal]]] = {}
        for business, rates in self.vat.items():
            spans = [span for span in rates.get(vat_class, ()) if span[0].end > self.period.start]
            told[business] = [span for span in spans if span[0].start < self.period.end]
            later = spans[len(told[business]) :]
            if told[business] and later and later[0][1] > told[business][-1][1]:
                told[business].append(later[0])

        def listed(spans: list[tuple[Period, Decimal]]) -> str:
            onwards = ((Period.inclusive(max(during.start, self.period.start), None), rate) for during, rate in spans)
            return "; ".join(
                f"{self._percent(rate)}\N{NO-BREAK SPACE}% {self.wording.days(since)}" for since, rate in onwards
            )

        if told[False] == told[True]:
            remarks = [gettext("VAT: {rates}.").format(rates=listed(told[True]))]
        else:
            remarks = [
                gettext("VAT for households: {rates}.").format(rates=listed(told[False])),
                gettext("VAT for businesses: {rates}.").format(rates=listed(told[True])),
            ]
        percents = list(dict.fromkeys(rate for spans in told.values() for _, rate in spans))
        return percents, [*remarks, gettext("Invoices are computed from the net prices.")]

    def _percent(self, percent: Decimal) -> str:
        return self.wording.number(trimmed(percent, 4))

    def _tables(self) -> Section:
        tables = [t for t in self.version.tables.values() if t.spec.public and t.spec.name not in self.prices.shown]
        return Section(gettext("Tables"), ["", ""], [row for table in tables for row in self.prices.of_table(table)])

    def _factors(self) -> Section:
        rows = [self._factor(item) for item in self.version.spec.parameters if item.public]
        return Section(gettext("Factors and formulas"), ["", ""], [row for row in rows if row])

    def _factor(self, item: ParameterSpec) -> Row | None:
        value = self.prices.scope.fixed_value(self.version.parameters[item.name])
        explains = bool(item.formula) and not _ANOTHER_UNIT.fullmatch(item.formula)
        if not explains and (value is None or item.name in self.prices.shown):
            return None
        notes = [item.source] if item.source else []
        if explains:
            notes += [f"= {text}" for text in dict.fromkeys([self.in_words(item.formula), self.filled(item.formula)])]
            if places := _ROUNDED.fullmatch(item.formula):
                notes[-1] += gettext(", rounded to {places} decimals").format(places=places[1])
        figures = [] if value is None else [self.wording.number(value), self.wording.unit(item.unit)]
        return Row(in_language(item.label, self.language), figures, notes)

    def _indexation(self) -> Section:
        rows = [
            Row(in_language(item.label, self.language), notes=[capfirst(self.in_words(item.next))])
            for item in self.version.spec.parameters
            if item.next and item.public and not item.next.startswith("value_on(")
        ]
        return Section(gettext("How prices are adjusted"), [], rows)

    def _examples(self) -> Iterator[Section]:
        title = gettext("Worked examples")
        for outcome, formula in zip(run_checks(self.version), self.version.checks, strict=True):
            if outcome.passed and formula.read("total"):
                yield Section(title, [self.wording.unit(self.version.currency.code)], self._example(outcome.check))
                title = ""

    def _example(self, check: CheckSpec) -> list[Row]:
        bill, number = price(example_case(self.version, check)), self.wording.number
        rows = [Row(in_language(check.label, self.language), style="group")]
        for line in bill.lines:
            working = self.wording.sentences(line.explanation[:1])
            rows.append(Row(in_language(line.label, self.language), [number(line.net)], working, "part"))
        rows.append(Row(gettext("Net"), [number(bill.net)], style="part" if bill.vat else "total"))
        if check.vat_percent and bill.vat:
            label = gettext("With {percent}% VAT").format(percent=self._percent(check.vat_percent))
            rows.append(Row(label, [number(bill.gross)], style="total"))
        return rows
