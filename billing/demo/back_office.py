"""Invented accounts, heat facts and e-invoice addresses, so that every document and export can be tried."""

from decimal import Decimal

from stdnum import luhn

from billing.models import Fuel, HeatFacts, Ledger, LedgerAccount, TypicalUse
from customers.models import Customer
from tariffs.audit import Actor
from tariffs.models import Supplier

# Receivables, advances received, revenue and VAT, then VAT accounts by rate.
_ACCOUNTS = {
    "nl": ("1300 1650 8000 1500", {9: "1510"}),
    "be": ("400000 460000 700000 451000", {}),
    "se": ("1510 2420 3001 2611", {}),
    "de": ("10000 1710 8200 1776", {7: "1771"}),
}
_FUELS = {
    "nl": ("gas chp 46, waste chp 38, biomass boiler 9, gas boiler 7", 31, 92, "0.45"),
    "be": ("waste chp 94, gas boiler 6", 48, 38, "0.35"),
    "se": ("biomass chp 81, ambient heat_pump 16, oil boiler 3", 97, 14, "0.12"),
    "de": ("gas chp 71, coal chp 17, biomass chp 8, gas boiler 4", 8, 56, "0.44"),
}
_TYPICAL = {
    "nl": {"Klein kantoor": 120_000, "School": 450_000, "Woongebouw": 1_100_000, "Ziekenhuis": 3_500_000},
    "be": {"Appartement": 7_500, "Rijwoning": 9_000, "Vrijstaande woning": 14_000},
    "se": {"Småhus": 20_000, "Mindre flerfamiljshus": 193_000, "Större flerfamiljshus": 1_000_000},
    "de": {"Einfamilienhaus": 27_000, "Mehrfamilienhaus": 288_000, "Gewerbe": 1_080_000},
}
_DUTCH = (
    "Alleen btw.",
    "Het energieloket van uw gemeente: advies.example",
    "Schrijf ons eerst. Daarna: geschillen.example",
)
_TEXTS = {
    "nl": _DUTCH,
    "be": _DUTCH,
    "se": ("Endast moms.", "Kommunens energirådgivning: rad.example", "Kontakta oss först. Därefter: tvist.example"),
    "de": (
        "Umsatzsteuer und die Kosten der Emissionszertifikate.",
        "Verbraucherzentrale und Energieagentur: beratung.example",
        "Wenden Sie sich zuerst an uns. Danach: schlichtung.example",
    ),
}


def keep_books(year: int, by: Actor) -> None:
    for supplier in Supplier.objects.filter(code__in=_ACCOUNTS):
        _ledger(supplier, by)
        _heat_facts(supplier, year, by)


def set_up_back_office(year: int, by: Actor) -> None:
    keep_books(year, by)
    for position, customer in enumerate(Customer.objects.order_by("number"), 1):
        if customer.business and position % 4:
            vars(customer).update(_identifiers(customer.country, position))
        customer.by_post = position % 10 == 0
        by.save(customer)


def _ledger(supplier: Supplier, by: Actor) -> None:
    general, by_rate = _ACCOUNTS[supplier.code]
    accounts = dict(zip(("receivables", "advances", "revenue", "vat"), general.split(), strict=True))
    ledger = by.save(Ledger(supplier=supplier, datev_consultant=1001, datev_client=supplier.pk, **accounts))
    for percent, number in by_rate.items():
        by.save(LedgerAccount(ledger=ledger, role="vat", vat_percent=Decimal(percent), number=number))


def _heat_facts(supplier: Supplier, year: int, by: Actor) -> None:
    fuels, renewable, emissions, factor = _FUELS[supplier.code]
    facts = HeatFacts(network=supplier.networks.earliest("pk"), year=year, primary_energy_factor=Decimal(factor))
    facts.renewable_percent, facts.emissions = Decimal(renewable), Decimal(emissions)
    facts.levies, facts.advice, facts.complaints = _TEXTS[supplier.code]
    by.save(facts)
    for source, technology, percent in map(str.split, fuels.split(",")):
        by.save(Fuel(facts=facts, source=source, technology=technology, percent=Decimal(percent)))
    for label, kwh in _TYPICAL[supplier.code].items():
        by.save(TypicalUse(facts=facts, label=label, kwh=kwh))


def _identifiers(country: str, position: int) -> dict[str, str]:
    """Made up, with right check digits."""
    belgian, swedish = f"{position:08}", f"{position:09}"
    return {
        "NL": {"peppol_id": f"0106:{position:08}"},
        "BE": {"peppol_id": f"0208:{belgian}{97 - int(belgian) % 97:02}"},
        "SE": {"peppol_id": f"0007:{swedish}{luhn.calc_check_digit(swedish)}"},
        "DE": {"buyer_reference": f"SAMPLE-{position}"},
    }[country]
