"""What has to be up to date before a period is priced."""

from django.db.models import Exists, OuterRef

from billing.models import BilledPeriod
from customers.models import TariffAssignment
from customers.operations.flows import measure_flows
from tariffs.audit import Actor
from tariffs.engine.periods import Period
from tariffs.models import Network, Series, Supplier

_BY = Actor(None, "Measured for billing")


def measure_network_flows(window: Period, supplier: Supplier | None) -> None:
    """A month's mean stays as it is once a customer of the network has been settled for that month."""
    assigned = TariffAssignment.objects.reading(Series.objects.filter(network_flow=True))
    networks = Network.objects.filter(Exists(assigned.filter(contract__connection__network=OuterRef("pk"))))
    for network in networks.filter(supplier=supplier) if supplier else networks:
        billed = BilledPeriod.objects.filter(
            kind=BilledPeriod.Kind.USE, contract__connection__network=network, contract__in=assigned.values("contract")
        )
        settled = [Period.inclusive(*days) for days in billed.values_list("start_date", "end_date").distinct()]
        measured = set(network.flows.values_list("start_date", flat=True))
        months = [Period.month_of(part.start) for part in window.months()]
        open_months = [one for one in months if not (one.start in measured and any(one & other for other in settled))]
        measure_flows(network, open_months, by=_BY)
