"""Runs a version's worked examples."""

from dataclasses import dataclass
from decimal import Decimal, DecimalException, localcontext

from tariffs.engine.case import Case
from tariffs.engine.errors import PricingError, did_you_mean
from tariffs.engine.formulas.nodes import Node
from tariffs.engine.numbers import ARITHMETIC, ZERO, decimals, parse_number, plain, rounded
from tariffs.engine.periods import Period, Timeline
from tariffs.engine.pricing import Pricer, price
from tariffs.engine.scope import Scope
from tariffs.engine.sheet import CheckSpec, in_language
from tariffs.engine.units import energy_unit
from tariffs.engine.usage import Usage, stated_uses
from tariffs.engine.vat import VatRules
from tariffs.engine.versions import Version


@dataclass(frozen=True)
class Outcome:
    check: CheckSpec
    result: Decimal | None = None
    """Rounded to as many decimals as the expected figure has."""
    error: str = ""

    @property
    def passed(self) -> bool:
        return self.result == self.check.expect

    def __str__(self) -> str:
        found = self.error if self.result is None else f"It comes out at {plain(self.result)}."
        return f"“{in_language(self.check.label)}” expects {plain(self.check.expect)}. {found}"


def run_checks(version: Version) -> list[Outcome]:
    return [_run(version, *check) for check in zip(version.spec.checks, version.checks, strict=True)]


def _run(version: Version, check: CheckSpec, formula: Node) -> Outcome:
    try:
        with localcontext(ARITHMETIC):
            case = example_case(version, check)
            scope = Scope(case, case.period, Pricer(case).amount)
            if totals := formula.read("total"):
                if check.vat_percent is None and totals != {"net"}:
                    raise PricingError("The check needs a VAT percentage.")
                bill = price(case)
                scope.totals = {"net": bill.net, "vat": bill.vat, "gross": bill.gross}
            return Outcome(check, rounded(formula.evaluate(scope), decimals(check.expect)))
    except (PricingError, ValueError) as error:
        for name in (item.series for item in version.series_parameters):
            if f"series {name} has no value" in str(error):
                return Outcome(check, error=f"A check reads no stored series. Give {name} a value under its “series”.")
        return Outcome(check, error=str(error))
    except DecimalException:
        return Outcome(check, error="A number is too large.")


def example_case(version: Version, check: CheckSpec) -> Case:
    """A customer for whom this version applies on every day, for the version's first month unless the check says."""
    for name in check.inputs.keys() - version.inputs.keys():
        raise PricingError(f"The version has no input {name}.{did_you_mean(name, version.inputs)}")
    first_day = check.start_date or version.spec.start_date
    period = Period.inclusive(first_day, check.end_date or Period.month_of(first_day).last_day)
    temperatures = check.supply_temperature, check.return_temperature
    uses = stated_uses(period, check.energy, energy_unit(check.energy_unit), check.volume_m3, temperatures)
    return Case(
        period=period,
        supply=period,
        tariff=version.tariff,
        versions=Timeline.always(version),
        currency=version.currency,
        vat=VatRules(flat=check.vat_percent or ZERO),
        facts={name: Timeline.always(text) for name, text in check.inputs.items()},
        business=check.business,
        series={name: Timeline.always(parse_number(text)) for name, text in check.series.items()},
        usage=Usage(tuple(uses)),
    )
