"""What stands between a version and its publication."""

from django.core.exceptions import ValidationError

from tariffs.engine.checks import run_checks
from tariffs.engine.errors import InvalidVersionError, PricingError, did_you_mean
from tariffs.engine.namespace import Unknown
from tariffs.engine.sheet import Billed
from tariffs.engine.subscription_rules import SubscriptionRules
from tariffs.engine.versions import Version
from tariffs.models import Series, TariffVersion, VatRate
from tariffs.queries.catalogue import series_fault
from tariffs.queries.versions import compiled


def obstacles(version: TariffVersion) -> list[str]:
    found = []
    try:
        version.clean()
    except ValidationError as error:
        found += error.messages
    if version.supersedes and version.supersedes not in version.tariff.versions.in_force():
        found.append(f"{version.supersedes} is not in force, so it cannot be superseded.")
    try:
        ready = compiled(version)
    except InvalidVersionError as error:
        return [*found, *map(str, error.problems)]
    if all(charge.billed is Billed.ONE_OFF for charge in ready.spec.charges):
        found.append("The version has no charge to bill.")
    try:
        SubscriptionRules.of(ready)
    except PricingError as error:
        found.append(str(error))
    unknown = {
        node.name for charge in ready.charges.values() for node in charge.whole.walk() if isinstance(node, Unknown)
    }
    found += [f"The parameter {name} has no value, and a charge needs it." for name in sorted(unknown)]
    found += [f"The check {outcome}" for outcome in run_checks(ready) if not outcome.passed]
    return [*found, *_series_obstacles(ready), *_vat_obstacles(ready, version.tariff.supplier.country)]


def _series_obstacles(version: Version) -> list[str]:
    known = {series.name: series for series in Series.objects.all()}
    faults = [
        series_fault(known[parameter.series], parameter.unit)
        if parameter.series in known
        else f"There is no series {parameter.series}.{did_you_mean(parameter.series, known)}"
        for parameter in version.series_parameters
    ]
    return [fault for fault in faults if fault]


def _vat_obstacles(version: Version, country: str) -> list[str]:
    known = set(VatRate.objects.filter(country=country).values_list("vat_class", flat=True))
    return [
        f"There is no VAT rate of the class {name} for {country}.{did_you_mean(name, known)}"
        for name in sorted({charge.vat_class for charge in version.spec.charges} - known)
    ]
