"""The parts of a compiled formula. Each knows its type, what it reads, and how to evaluate itself."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal, localcontext
from typing import TYPE_CHECKING, Any, Literal

from tariffs.engine.errors import PricingError
from tariffs.engine.numbers import ARITHMETIC, settled
from tariffs.engine.sheet import Text
from tariffs.engine.units import PLAIN, Unit, convert
from tariffs.engine.values import Value

if TYPE_CHECKING:
    from tariffs.engine.scope import Scope

Kind = Literal["number", "flag", "choice", "date"]
Read = tuple[str, Any]
"""Something outside the version on which a formula depends, such as ("series", "gas_price") or ("use", "energy")."""

OF_A_WINDOW = ("use", "amount", "length")
"""What depends on how long a period is, as opposed to what holds on a day."""


@dataclass(frozen=True)
class Type:
    kind: Kind = "number"
    unit: Unit = PLAIN
    stated: bool = True
    """The unit was written down somewhere, not derived, so it is clear what a bare number beside it means."""
    bare: bool = False
    """Made of bare numbers only, so it takes the unit of what it is added to or compared with."""
    choices: tuple[str, ...] = ()


BARE = Type(bare=True)
FLAG = Type("flag")
DATE = Type("date")


class Node:
    def __init__(self, type_: Type, children: Sequence[Node] = (), reads: Sequence[Read] = ()) -> None:
        self.type = type_
        self.children = tuple(children)
        self.reads: frozenset[Read] = frozenset(reads).union(*(child.reads for child in children))
        self._by_sort: dict[str, frozenset[Any]] = {}
        self.depth: int = 1 + max((child.depth for child in children), default=0)

    def evaluate(self, scope: Scope) -> Any:
        raise NotImplementedError

    def walk(self) -> Iterator[Node]:
        """This node and all below it, each once."""
        seen, waiting = {self}, [self]
        while waiting:
            node = waiting.pop()
            yield node
            waiting += [child for child in reversed(node.children) if child not in seen]
            seen.update(node.children)

    def read(self, sort: str) -> frozenset[Any]:
        if sort not in self._by_sort:
            self._by_sort[sort] = frozenset(what for its_sort, what in self.reads if its_sort == sort)
        return self._by_sort[sort]

    @property
    def follows_use(self) -> bool:
        """Twice the use gives twice the value, so that the parts of a period add up to the whole."""
        return False


class Constant(Node):
    def __init__(self, value: Value, type_: Type, reads: Sequence[Read] = ()) -> None:
        super().__init__(type_, reads=reads)
        self.value = value

    def evaluate(self, scope: Scope) -> Value:
        return self.value


class Given(Node):
    """A value that the case supplies: an input, a series, a register, the month."""

    def __init__(self, type_: Type, read: Read, fetch: Callable[[Scope], Value]) -> None:
        super().__init__(type_, reads=[read])
        self.fetch = fetch

    def evaluate(self, scope: Scope) -> Value:
        return self.fetch(scope)

    @property
    def follows_use(self) -> bool:
        return bool(self.read("use"))


class Named(Node):
    """A name in a formula. It is evaluated once per scope, or once for all, and explanations show it with its label."""

    def __init__(self, name: str, label: Text, inner: Node, type_: Type | None = None) -> None:
        super().__init__(type_ or inner.type, [inner])
        self.name, self.label, self.inner = name, label, inner
        self._follows_use = inner.follows_use
        self._constant: Any = None

    def evaluate(self, scope: Scope) -> Any:
        if self.reads or scope.restates:
            if self not in scope.known:
                scope.known[self] = self.inner.evaluate(scope)
            return scope.known[self]
        if self._constant is None:
            with localcontext(ARITHMETIC):  # whoever asks first must not decide the precision
                self._constant = self.inner.evaluate(scope)
        return self._constant

    @property
    def follows_use(self) -> bool:
        return self._follows_use


class Before(Named):
    """A parameter as the previous version had it."""


class Converted(Node):
    def __init__(self, inner: Node, unit: Unit) -> None:
        super().__init__(Type(unit=unit), [inner])
        self.inner = inner
        self.source = unit if inner.type.bare and unit.dimensions else inner.type.unit

    def evaluate(self, scope: Scope) -> Decimal:
        return convert(self.inner.evaluate(scope), self.source, self.type.unit)

    @property
    def follows_use(self) -> bool:
        return self.inner.follows_use


class Negative(Node):
    def __init__(self, inner: Node) -> None:
        super().__init__(inner.type, [inner])
        self.inner = inner

    def evaluate(self, scope: Scope) -> Any:
        return -self.inner.evaluate(scope)

    @property
    def follows_use(self) -> bool:
        return self.inner.follows_use


class Arithmetic(Node):
    OPERATORS = {"+": operator.add, "−": operator.sub, "×": operator.mul, "÷": operator.truediv, "^": operator.pow}

    def __init__(self, sign: str, left: Node, right: Node, type_: Type, source: str) -> None:
        super().__init__(type_, [left, right])
        self.sign, self.left, self.right, self.source = sign, left, right, source
        self.apply = self.OPERATORS[sign]

    def evaluate(self, scope: Scope) -> Any:
        left, right = self.left.evaluate(scope), self.right.evaluate(scope)
        try:
            result = self.apply(left, right)
            return result.normalize() if self.sign == "×" else result  # 1.558 × 0.7000 is not worth seven decimals
        except ArithmeticError:
            fault = "divides by zero" if self.sign == "÷" and not right else "gives no number of a sensible size"
            raise PricingError(f"In {scope.version}, {self.source} {fault} for {scope.period}.") from None

    @property
    def follows_use(self) -> bool:
        left, right = self.left, self.right
        if self.sign in "+−":
            return left.follows_use and right.follows_use
        if self.sign == "×" and not left.read("use"):
            return right.follows_use
        return self.sign != "^" and left.follows_use and not right.read("use")


class Comparison(Node):
    def __init__(self, test: Callable[[Any, Any], bool], left: Node, right: Node) -> None:
        super().__init__(FLAG, [left, right])
        self.test = test

    def evaluate(self, scope: Scope) -> bool:
        left, right = self.children[0].evaluate(scope), self.children[1].evaluate(scope)
        return self.test(settled(left), settled(right)) if isinstance(left, Decimal) else self.test(left, right)


class Logic(Node):
    """`and`, `or` and `not`. Parts are evaluated only as far as needed, so `given(x) and x > 0` is safe."""

    def __init__(self, combine: Callable[[Any], bool], parts: Sequence[Node]) -> None:
        super().__init__(FLAG, parts)
        self.combine = combine

    def evaluate(self, scope: Scope) -> bool:
        return self.combine(child.evaluate(scope) for child in self.children)


class Branching(Node):
    """A node whose value is that of one of several others."""

    def chosen(self, scope: Scope) -> Node:
        raise NotImplementedError

    def evaluate(self, scope: Scope) -> Any:
        return self.chosen(scope).evaluate(scope)


class Conditional(Branching):
    def __init__(self, test: Node, then: Node, otherwise: Node, type_: Type) -> None:
        super().__init__(type_, [test, then, otherwise])
        self.test, self.then, self.otherwise = test, then, otherwise

    def chosen(self, scope: Scope) -> Node:
        return self.then if self.test.evaluate(scope) else self.otherwise

    @property
    def follows_use(self) -> bool:
        return not self.test.read("use") and self.then.follows_use and self.otherwise.follows_use


class Call(Node):
    """A function of its arguments' values."""

    def __init__(self, name: str, apply: Callable[..., Value], arguments: Sequence[Node], type_: Type) -> None:
        super().__init__(type_, arguments)
        self.name, self.apply = name, apply

    def evaluate(self, scope: Scope) -> Value:
        return self.apply(*(child.evaluate(scope) for child in self.children))
