from dataclasses import dataclass
from decimal import Decimal

from tariffs.engine.numbers import rounded


@dataclass(frozen=True, slots=True)
class Currency:
    code: str
    places: int = 2

    def round(self, amount: Decimal) -> Decimal:
        """To the minor unit, halves away from zero."""
        return rounded(amount, self.places)
