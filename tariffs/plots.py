"""Charts, laid out for `admin/parts/plot.html` and `bars.html` to draw. Floats here are only pixels."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from babel.numbers import format_compact_decimal

from tariffs.engine.periods import add_months

WIDTH, HEIGHT = 760, 280
_LEFT, _RIGHT, _TOP, _BOTTOM = 72, 24, 14, 30


@dataclass(frozen=True)
class Dot:
    x: float
    y: float
    title: str = ""
    style: str = ""


@dataclass(frozen=True)
class Plot:
    description: str
    dots: list[Dot]
    line: str
    x_ticks: list[tuple[int, str]]
    y_ticks: list[tuple[int, str]]
    width: int = WIDTH
    height: int = HEIGHT
    left: int = _LEFT


@dataclass(frozen=True)
class Column:
    label: str
    value: int | str
    height: str
    direction: str


def column_height(value: Decimal | int, highest: Decimal | int) -> str:
    """The highest leaves room for its figure."""
    return f"{85 * abs(Decimal(value)) // highest}%"


def by_month(values: Mapping[date, Decimal | int], months: int = 13) -> list[Column]:
    """The latest months. One without a value is left blank, which is not the same as nought."""
    if not values:
        return []
    days = [day for back in range(months - 1, -1, -1) if (day := add_months(max(values), -back)) >= min(values)]
    highest = max(abs(Decimal(values.get(day, 0))) for day in days) or 1
    return [
        Column(
            f"{day:%b %y}",
            format_compact_decimal(values[day], locale="en", fraction_digits=1) if day in values else "",
            column_height(values.get(day, 0), highest),
            "down" if values.get(day, 0) < 0 else "up",
        )
        for day in days
    ]


def round_ticks(low: float, high: float) -> list[float]:
    """About five round values that span the range."""
    rough = (high - low or abs(high) or 1) / 5
    power = 10 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    first = math.floor(low / step)
    return [step * index for index in range(first, max(first + 1, math.ceil(high / step)) + 1)]


def plot(
    description: str,
    dots: Sequence[Dot],
    line: Sequence[Dot],
    x_ticks: Sequence[tuple[float, str]],
    y_unit: str,
    *,
    from_zero: bool = False,
) -> Plot:
    xs = [*(dot.x for dot in (*dots, *line)), *(x for x, _ in x_ticks)]
    ys = [*(dot.y for dot in (*dots, *line)), *([0.0] if from_zero else [])]
    y_ticks = round_ticks(min(ys), max(ys))
    to_x, to_y = (
        _scale(min(xs), max(xs), _LEFT + 10, WIDTH - _RIGHT),
        _scale(y_ticks[0], y_ticks[-1], HEIGHT - _BOTTOM, _TOP),
    )
    return Plot(
        description,
        [Dot(to_x(dot.x), to_y(dot.y), dot.title, dot.style) for dot in dots],
        " ".join(f"{to_x(dot.x)},{to_y(dot.y)}" for dot in line),
        [(to_x(x), label) for x, label in x_ticks],
        [(to_y(y), f"{y:,.10g}" + (f" {y_unit}" if y == y_ticks[-1] else "")) for y in y_ticks],
    )


def _scale(low: float, high: float, start: int, end: int) -> Callable[[float], int]:
    return lambda value: round(start + (end - start) * ((value - low) / (high - low) if high > low else 0.5))
