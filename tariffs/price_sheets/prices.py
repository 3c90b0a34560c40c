"""The sheet's tables of prices, net and with each VAT rate."""

from collections.abc import Iterator, Sequence
from decimal import Decimal, localcontext

from babel.dates import get_month_names
from django.utils.text import capfirst
from django.utils.translation import gettext

from tariffs.engine.charges import Charge, Rate
from tariffs.engine.errors import PricingError
from tariffs.engine.formulas.builtins import BUILTINS
from tariffs.engine.formulas.nodes import Converted, Named, Negative, Node
from tariffs.engine.numbers import ARITHMETIC, decimals, printable, rounded
from tariffs.engine.scope import Scope
from tariffs.engine.sheet import RowSpec, Text, in_language
from tariffs.engine.tables import Interpolation, Lookup, Table
from tariffs.engine.units import Unit
from tariffs.price_sheets.formula_words import FormulaWords
from tariffs.price_sheets.layout import Row


class PriceRows:
    """Turns charges into rows, and remembers which parameters and tables it has shown on the way."""

    def __init__(self, in_words: FormulaWords, filled: FormulaWords) -> None:
        self.version, self.wording, self.in_words, self.filled = in_words.version, in_words.wording, in_words, filled
        self.scope = Scope.without_customer(self.version)
        self.shown: set[str] = set()
        self._percents: Sequence[Decimal] = ()
        self._included: Decimal | None = None

    def of_charge(self, charge: Charge, percents: Sequence[Decimal]) -> list[Row]:
        spec = charge.spec
        self._percents, self._included = percents, spec.includes_vat
        rates = [rate for rate in reversed(charge.all_rates) if not rate.table or rate.table.spec.public]
        rows = [row for rate in rates for row in self._of_rate(rate)]
        head = Row(self._label(spec.label), style="group")
        if spec.when:
            head.notes.append(gettext("Applies when: {condition}.").format(condition=self.in_words(spec.when)))
        if spec.quantity and charge.quantity.read("amount"):
            head.notes.append(gettext("Charged on: {formula}.").format(formula=self.in_words(spec.quantity)))
        elif spec.quantity and spec.quantity not in (*self.version.inputs, *BUILTINS):
            head.notes.append(gettext("Quantity: {formula}.").format(formula=self.in_words(spec.quantity)))
        if spec.replaces:
            replaced = ", ".join(self._label(self.version.charges[name].spec.label) for name in spec.replaces)
            head.notes.append(gettext("Instead of: {charges}.").format(charges=replaced))
        if any(rate.table for rate in rates):
            zones = any(rate.zones for rate in rates)
            head.notes.append(
                gettext("Each zone's price applies to the part of the calendar year's use that falls in it.")
                if zones
                else gettext("Each band's price applies to the part that falls in it.")
            )
        for node in (_unsigned(rate.price)[0] for rate in rates):
            if isinstance(node, Lookup) and node.table.has_bands and (keys := _terms(node.key)) and keys[0].label:
                sentence = gettext("{fact} decides the band, whose price applies to the whole.")
                head.notes.append(sentence.format(fact=self._label(keys[0].label)))
        if len(rows) > 1 or any(row.figures and row.notes and row.label != head.label for row in rows):
            return [head, *rows]
        only = rows[0] if rows else Row("", [gettext("at cost")])
        return [Row(head.label, only.figures, [*head.notes, *only.notes])]

    def of_table(self, table: Table) -> list[Row]:
        """A table that is no charge's price, so without VAT."""
        self._percents, self._included = (), None
        return [Row(self._label(table.spec.label), style="group"), *self._table_rows(table, 1)]

    def _of_rate(self, rate: Rate) -> Iterator[Row]:
        node, sign = _unsigned(rate.price)
        if table := node.table if isinstance(node, Lookup | Interpolation) else rate.table:
            yield from self._table_rows(table, sign)
        elif (value := self._usual_value(rate.price)) is not None:
            label = self._label(node.label) if isinstance(node, Named) else ""
            self.shown.add(node.name if isinstance(node, Named) else "")
            yield Row(label, self._figures(value, rate.unit.whole), style="part")
        elif node:
            terms = [term for term in _terms(node) if term.type.unit.part("money").powers and not term.reads]
            note = gettext("Price: {formula}.").format(formula=self.in_words(rate.source))
            if isinstance(node, Named) and node.read("series"):
                note = gettext("The price is set for each period, and shown on the invoice.")
            for term in terms:
                self.shown.add(term.name)
                figures = self._figures(term.evaluate(self.scope), term.type.unit)
                yield Row(self._label(term.label), figures, [note] if term is terms[-1] else [], "part")
            if not terms:
                yield Row("", [], [note], "part")

    def _table_rows(self, table: Table, sign: int) -> Iterator[Row]:
        self.shown.add(table.spec.name)
        for row in table.rows:
            label = self._row_label(table, row.spec)
            if row.value is None:
                yield Row(label, [gettext("on request")], style="part")
            elif (value := self.scope.fixed_value(row.value)) is None:
                formula, unit = self.filled(row.spec.value), self.wording.unit(str(table.unit))
                yield Row(label, [], [formula if unit in formula else f"{formula}, {unit}"], "part")
                for term in _terms(row.value) if self._percents else ():
                    if term.type.unit.part("money").powers and not term.reads:
                        self.shown.add(term.name)
                        figures = self._figures(term.evaluate(self.scope), term.type.unit)
                        yield Row(f"– {self._label(term.label)}", figures, style="part")
            else:
                self.shown.add(row.spec.value)
                yield Row(label, self._figures(sign * value, table.unit), style="part")

    def _row_label(self, table: Table, row: RowSpec) -> str:
        def limit(value: Decimal) -> str:
            return self.wording.figure(value, str(table.key_unit))

        inclusive = table.spec.kind == "bands_inclusive"
        if table.spec.kind == "seasons":
            names = get_month_names("abbreviated", "stand-alone", self.wording.locale)
            keys = ", ".join(names[int(month)] for month in row.keys)
        elif row.keys:
            keys = "" if row.label else ", ".join(row.keys)
        elif row.upper is not None:
            sentence = gettext("{lower} up to and including {upper}") if inclusive else gettext("{lower} to {upper}")
            keys = sentence.format(lower=self.wording.number(row.lower or Decimal()), upper=limit(row.upper))
        elif table.has_bands:
            keys = (gettext("above {lower}") if inclusive else gettext("from {lower}")).format(
                lower=limit(row.lower or Decimal())
            )
        else:
            keys = limit(row.lower or Decimal())
        return ": ".join(filter(None, [capfirst(self._label(row.label)), keys]))

    def _usual_value(self, node: Node | None) -> Decimal | None:
        """Also that of a price which only an optional fact can change."""
        optional = {("input", name) for name, wanted in self.version.inputs.items() if wanted.spec.optional}
        if node is None or not node.reads <= optional:
            return None
        try:
            with localcontext(ARITHMETIC):
                return printable(node.evaluate(self.scope))
        except PricingError:
            return None

    def _figures(self, price: Decimal, unit: Unit) -> list[str]:
        """Net, then gross with as many decimals, then the unit."""
        is_money = bool(unit.part("money").powers)
        in_currency = str(unit.part("money")) == self.version.currency.code
        places = max(decimals(price), self.version.currency.places if in_currency else 0)
        net = ARITHMETIC.divide(price, 1 + self._included / 100) if self._included else price
        gross = [rounded(net * (1 + percent / 100), places) if is_money else price for percent in self._percents]
        shown = [self.wording.number(value) for value in (rounded(net, places), *gross)]
        return [*shown, self.wording.unit(str(unit))]

    def _label(self, label: Text) -> str:
        return in_language(label, self.wording.language)


def _unsigned(node: Node | None) -> tuple[Node | None, int]:
    sign = 1
    while isinstance(node, Converted | Negative):
        node, sign = node.inner, -sign if isinstance(node, Negative) else sign
    return node, sign


def _terms(node: Node) -> list[Named]:
    return [node] if isinstance(node, Named) else [term for child in node.children for term in _terms(child)]
