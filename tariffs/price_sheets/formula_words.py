"""A formula for readers who have never seen the language: labels for names, words for functions."""

import ast
from datetime import date
from decimal import Decimal

from babel.dates import get_month_names
from django.utils.translation import gettext

from tariffs.engine.formulas.compiler import parsed
from tariffs.engine.scope import Scope
from tariffs.engine.sheet import in_language
from tariffs.engine.versions import Version
from tariffs.wording import BUILTIN_LABELS, FUNCTION_WORDS, Wording

_SIGNS: dict[type, tuple[str, int]] = {
    ast.Add: ("+", 2),
    ast.Sub: ("−", 2),
    ast.Mult: ("×", 3),
    ast.Div: ("÷", 3),
    ast.Pow: ("^", 4),
}
_TESTS = {
    ast.Lt: "<",
    ast.LtE: "≤",
    ast.Gt: ">",
    ast.GtE: "≥",
    ast.Eq: "=",
    ast.NotEq: "≠",
    ast.In: "=",
    ast.NotIn: "≠",
}


class FormulaWords:
    def __init__(self, version: Version, wording: Wording, series: dict[str, str], *, filled: bool = False) -> None:
        """`series` describes each series by name. With `filled`, a parameter shows its value instead of its label."""
        self.version, self.wording, self.series, self.filled = version, wording, series, filled
        self.scope = Scope.without_customer(version)
        spec = version.spec
        self.labels = {item.name: item.label for items in (spec.inputs, spec.parameters, spec.tables) for item in items}

    def __call__(self, formula: str) -> str:
        self.source, tree = parsed(formula)
        return self._words(tree)

    def _words(self, tree: ast.expr, binding: int = 0) -> str:
        text, own = self._bare(tree)
        return f"({text})" if own < binding else text

    def _bare(self, tree: ast.expr) -> tuple[str, int]:
        """The words, and how tightly they hold together."""
        words = self._words
        match tree:
            case ast.Constant(value=str(text)):
                return text, 9
            case ast.Name(id=name):
                return self._name(name), 9
            case ast.BinOp(left=ast.Constant(), op=ast.Mult(), right=ast.Call(func=ast.Name(id="unit"), args=[unit])):
                return self.wording.figure(self._number(tree.left), words(unit)), 9
            case ast.BinOp(left=left, op=op, right=right):
                sign, binding = _SIGNS[type(op)]
                return f"{words(left, binding)} {sign} {words(right, binding + 1)}", binding
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return f"−{words(operand, 4)}", 3
            case ast.UnaryOp(operand=operand):
                return gettext("not {condition}").format(condition=words(operand, 2)), 2
            case ast.BoolOp(op=op, values=parts):
                joiner = gettext(" and ") if isinstance(op, ast.And) else gettext(" or ")
                return joiner.join(words(part, 2) for part in parts), 1
            case ast.Compare(left=first, ops=ops, comparators=others):
                rest = (f" {_TESTS[type(op)]} {words(other)}" for op, other in zip(ops, others, strict=True))
                return words(first) + "".join(rest), 2
            case ast.Tuple(elts=items) | ast.List(elts=items):
                return gettext(" or ").join(map(words, items)), 9
            case ast.IfExp(test=test, body=body, orelse=orelse):
                sentence = gettext("{value} if {condition}; otherwise {other}")
                return sentence.format(value=words(body), condition=words(test), other=words(orelse)), 0
            case ast.Call(func=ast.Name(id="round"), args=[inner, _]):
                return self._bare(inner)
            case ast.Call(func=ast.Name(id="otherwise"), args=options):
                return gettext(", or else ").join(map(words, options)), 0
            case ast.Call(func=ast.Name(id="amount"), args=charges):
                labels = [self.version.charges[ast.unparse(charge)].spec.label for charge in charges]
                return " + ".join(in_language(label, self.wording.language) for label in labels), 9 - 7 * bool(
                    labels[1:]
                )
            case ast.Call(func=ast.Name(id=name)):
                return self._call(name, tree), 9
        return self.wording.number(self._number(tree)), 9

    def _call(self, name: str, call: ast.Call) -> str:
        first, *others = (self._words(argument) for argument in call.args)
        named = {"months": "12", "lag": "0"} | {str(one.arg): self._words(one.value) for one in call.keywords}
        match name:
            case "old":
                return gettext("{parameter} before").format(parameter=first)
            case "mean":
                return self._mean(self.series.get(first, first), named)
            case "value_on":
                return f"“{self.series.get(first, first)}”"
            case "given":
                return gettext("{fact} is known").format(fact=first)
            case "date":
                return self.wording.day(date.fromisoformat(first))
            case "unit":
                return self.wording.figure(Decimal(1), first)
            case "lookup" | "zones" | "blocks":
                return first
            case "peak_power":
                sentence = gettext("the mean of the {days} highest daily powers in {months} months")
                return sentence.format(days=first, months=others[0])
            case "past_year_energy":
                return gettext("the use of the last twelve months") + self._up_to(int(first))
        return f"{gettext(FUNCTION_WORDS.get(name) or BUILTIN_LABELS[name])}({'; '.join([first, *others])})"

    def _up_to(self, month: int) -> str:
        return gettext(" up to {month}").format(
            month=get_month_names("wide", "stand-alone", self.wording.locale)[month]
        )

    def _mean(self, series: str, window: dict[str, str]) -> str:
        text = gettext("the {months}-month mean of “{series}”").format(months=window["months"], series=series)
        if ending := int(window.get("ending", 0)):
            text += self._up_to(ending)
        if window["lag"] != "0":
            text += gettext(" (ending {lag} months earlier)").format(lag=window["lag"])
        return text

    def _number(self, tree: ast.expr) -> Decimal:
        return Decimal(ast.get_source_segment(self.source, tree) or "")

    def _name(self, name: str) -> str:
        node = self.version.parameters.get(name)
        if self.filled and node and (value := self.scope.fixed_value(node)) is not None:
            return self.wording.figure(value, str(node.type.unit))
        if name in self.labels:
            return in_language(self.labels[name], self.wording.language)
        return gettext(BUILTIN_LABELS[name]) if name in BUILTIN_LABELS else name
