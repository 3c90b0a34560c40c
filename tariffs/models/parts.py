"""The rows of a tariff version. Their fields are named as in `tariffs.engine.sheet`."""

from typing import Any

from django.db import models

from tariffs.audit import Audited
from tariffs.engine.sheet import Billed, in_language
from tariffs.engine.units import ENERGY_UNITS
from tariffs.models.fields import ExactDecimalField, ListField, PairsField, WordsField
from tariffs.models.tariffs import TariffVersion
from tariffs.models.validators import validate_day, validate_name, validate_unit

ENERGY_UNIT_CHOICES = [(unit, unit) for unit in ENERGY_UNITS]


def _formula(help_text: str = "", verbose_name: str | None = None) -> "models.CharField[str, str]":
    return models.CharField(verbose_name, max_length=2000, blank=True, help_text=help_text)


def _unit(verbose_name: str = "unit", help_text: str = "") -> "models.CharField[str, str]":
    return models.CharField(verbose_name, max_length=60, blank=True, validators=[validate_unit], help_text=help_text)


class Part(Audited):
    version = models.ForeignKey(TariffVersion, models.CASCADE, related_name="%(class)ss")
    position = models.PositiveIntegerField(default=0)
    label = WordsField(default=dict)

    class Meta:
        abstract = True
        ordering = ["position", "pk"]


class NamedPart(Part):
    name = models.CharField(max_length=60, validators=[validate_name], help_text="What formulas call it.")

    class Meta(Part.Meta):
        abstract = True

    def __str__(self) -> str:
        return self.name


class Input(NamedPart):
    """A fact that the tariff needs from a contract or its connection."""

    class Type(models.TextChoices):
        NUMBER = "number"
        FLAG = "flag", "Yes or no"
        CHOICE = "choice"
        DATE = "date"

    type = models.CharField(max_length=10, choices=Type, default=Type.NUMBER)
    unit = _unit()
    choices = ListField(default=list, blank=True, help_text="For a choice: the possible values.")
    default = models.CharField(max_length=60, blank=True, help_text="For contracts that do not say.")
    fallback = _formula("A formula for the value, for contracts that give other inputs instead.")
    optional = models.BooleanField(default=False, help_text="Formulas allow for its absence, with given or otherwise.")
    entitlement = models.BooleanField(default=False, help_text="A flag or date that a list of entitled customers sets.")
    minimum = _formula()
    maximum = _formula()


class Parameter(NamedPart):
    value = ExactDecimalField(null=True, blank=True)
    unit = _unit()
    formula = _formula("Instead of a value.")
    series = models.CharField(max_length=60, blank=True, help_text="Instead of a value: read on each day billed.")
    source = models.CharField(max_length=500, blank=True)
    next = _formula(
        "How “Prepare next version” computes the value, with old(…), mean(…) and value_on(…).", "indexation"
    )
    previous = ExactDecimalField(
        "restated previous value",
        null=True,
        blank=True,
        help_text="When an index or its base is replaced: what the previous version's value is on the new basis.",
    )
    public = models.BooleanField("on the price sheet", default=True)


class Table(NamedPart):
    class Kind(models.TextChoices):
        BANDS = "bands", "Bands: from, and below"
        BANDS_INCLUSIVE = "bands_inclusive", "Bands: above, up to and including"
        CURVE = "curve", "Curve: straight between points"
        SEASONS = "seasons", "Seasons: by month"
        CHOICES = "choices", "Choices"

    kind = models.CharField(max_length=20, choices=Kind, default=Kind.BANDS)
    key_unit = _unit("unit of the bands")
    unit = _unit("unit of the values")
    public = models.BooleanField("on the price sheet", default=True)


class TableRow(Audited):
    table = models.ForeignKey(Table, models.CASCADE, related_name="rows")
    position = models.PositiveIntegerField(default=0)
    lower = ExactDecimalField("from", null=True, blank=True)
    upper = ExactDecimalField("to", null=True, blank=True)
    keys = ListField("for", default=list, blank=True)
    value = models.CharField(max_length=2000, help_text="A number, a formula, or “unknown”.")
    label = WordsField(default=dict, blank=True)

    class Meta:
        ordering = ["position", "pk"]
        verbose_name = "row"

    def __str__(self) -> str:
        if self.keys:
            return ", ".join(self.keys)
        return f"{self.lower or 0} to {self.upper}" if self.upper is not None else f"from {self.lower or 0}"


class Charge(NamedPart):
    BILLED = {
        Billed.USE.value: "By use",
        Billed.DAILY.value: "Per day",
        Billed.MONTHLY.value: "Per month",
        Billed.YEARLY.value: "Per year, by the days of that year",
        Billed.YEARLY_365.value: "Per year, 1/365 a day",
        Billed.MONTH_END.value: "At the end of each month, on its totals",
        Billed.YEAR_END.value: "At the end of the calendar year, on its totals",
        Billed.BILL_END.value: "Once per bill, on its totals",
        Billed.ONE_OFF.value: "One-off",
    }

    billed = models.CharField(max_length=12, choices=BILLED, default=Billed.USE.value)
    when = _formula("Empty: always.")
    quantity = _formula("Empty: the energy for a charge by use, else 1.")
    price = _formula()
    unit = _unit("unit of the price", "Needed when the price is a bare number or a product of units.")
    includes_vat = ExactDecimalField(
        "price includes VAT (%)", null=True, blank=True, help_text="Only for a price that the sheet defines with VAT."
    )
    agreed_index = _formula("The factor that contracts' own prices for this charge follow.", "index for agreed prices")
    replaces = ListField(default=list, blank=True, help_text="Charges that lapse while this one applies.")
    note = WordsField(default=dict, blank=True, help_text="Added to the line's explanation. {name} shows a value.")
    vat_class = models.CharField("VAT class", max_length=60, default="heat", validators=[validate_name])
    account = models.CharField("revenue account", max_length=60, blank=True)
    in_advances = models.BooleanField(default=True, help_text="Off for a charge that cannot be foreseen.")


class Check(Part):
    """A worked example that the version must reproduce."""

    start_date = models.DateField("from", null=True, blank=True, validators=[validate_day])
    end_date = models.DateField("up to and including", null=True, blank=True, validators=[validate_day])
    inputs = PairsField(default=dict, blank=True, help_text="name: value; name: value")
    energy = ExactDecimalField(null=True, blank=True)
    energy_unit = models.CharField(max_length=60, choices=ENERGY_UNIT_CHOICES, default="kWh")
    volume_m3 = ExactDecimalField("volume (m³)", null=True, blank=True)
    supply_temperature = ExactDecimalField("mean supply temperature (°C)", null=True, blank=True)
    return_temperature = ExactDecimalField("mean return temperature (°C)", null=True, blank=True)
    series = PairsField(default=dict, blank=True, help_text="name: value, for each series that a price reads")
    business = models.BooleanField("a business", default=False)
    vat_percent = ExactDecimalField("VAT (%)", null=True, blank=True)
    formula = models.CharField(max_length=2000, default="net", help_text="net, vat, gross, or any formula.")
    unit = _unit()
    expect = ExactDecimalField("expected", help_text="The result is rounded to as many decimals as this has.")

    def __str__(self) -> str:
        return in_language(self.label)


SECTIONS: dict[str, Any] = {
    "inputs": Input,
    "parameters": Parameter,
    "tables": Table,
    "charges": Charge,
    "checks": Check,
}
"""The models of a version's rows, by the name of their list in `VersionSpec`."""
