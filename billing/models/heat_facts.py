"""What a settlement tells about a network's heat besides its price."""

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from tariffs.audit import Audited
from tariffs.engine.values import EARLIEST_YEAR, LATEST_YEAR
from tariffs.models import Network, Tariff
from tariffs.models.fields import NOT_NEGATIVE, ExactDecimalField

_PERCENT = [*NOT_NEGATIVE, MaxValueValidator(100)]


class HeatFacts(Audited):
    """A settlement shows those of the year in which it ends, or else of the latest year before."""

    network = models.ForeignKey(Network, models.PROTECT, related_name="heat_facts")
    year = models.PositiveSmallIntegerField(
        validators=[MinValueValidator(EARLIEST_YEAR), MaxValueValidator(LATEST_YEAR)]
    )
    renewable_percent = ExactDecimalField("renewable share (%)", null=True, blank=True, validators=_PERCENT)
    emissions = ExactDecimalField("emissions (g CO₂e/kWh)", null=True, blank=True, validators=NOT_NEGATIVE)
    primary_energy_factor = ExactDecimalField(null=True, blank=True, validators=NOT_NEGATIVE)
    levies = models.TextField("taxes and levies", blank=True, max_length=1000, help_text="Those within the prices.")
    advice = models.TextField(blank=True, max_length=1000, help_text="Who advises on saving energy, with addresses.")
    complaints = models.TextField(blank=True, max_length=1000, help_text="How to complain, and who settles disputes.")

    class Meta:
        ordering = ["-year", "network"]
        verbose_name_plural = "heat facts"
        constraints = [models.UniqueConstraint(fields=["network", "year"], name="one_set_of_facts_a_year")]

    def __str__(self) -> str:
        return f"{self.network}, {self.year}"


class Fuel(Audited):
    class Source(models.TextChoices):
        GAS = "gas", _("Natural gas")
        COAL = "coal", _("Coal")
        OIL = "oil", _("Oil")
        BIOMASS = "biomass", _("Biomass")
        BIOGAS = "biogas", _("Biogas")
        WASTE = "waste", _("Waste")
        SURPLUS = "surplus", _("Surplus heat")
        AMBIENT = "ambient", _("Geothermal and ambient heat")
        SOLAR = "solar", _("Solar heat")
        ELECTRICITY = "electricity", _("Electricity")
        OTHER = "other", _("Other sources")

    class Technology(models.TextChoices):
        CHP = "chp", _("combined heat and power")
        BOILER = "boiler", _("boiler")
        HEAT_PUMP = "heat_pump", _("heat pump")

    facts = models.ForeignKey(HeatFacts, models.CASCADE, related_name="fuels")
    source = models.CharField(max_length=20, choices=Source)
    technology = models.CharField(max_length=20, choices=Technology, blank=True)
    percent = ExactDecimalField("share (%)", validators=_PERCENT)

    def __str__(self) -> str:
        return f"{self.percent}% {self.get_source_display()}"


class TypicalUse(Audited):
    """A kind of customer to compare with."""

    facts = models.ForeignKey(HeatFacts, models.CASCADE, related_name="typical_uses")
    label = models.CharField(max_length=60)
    tariff = models.ForeignKey(
        Tariff, models.PROTECT, null=True, blank=True, related_name="+", help_text="Empty: for all tariffs."
    )
    kwh = models.PositiveBigIntegerField("kWh a year", validators=[MinValueValidator(1)])

    class Meta:
        verbose_name = "typical customer"

    def __str__(self) -> str:
        return self.label
