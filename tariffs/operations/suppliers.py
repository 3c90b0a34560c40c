from django.db import transaction

from tariffs.audit import Actor
from tariffs.models import Network, Supplier


@transaction.atomic
def save_supplier(supplier: Supplier, *, by: Actor) -> Supplier:
    """A new supplier starts with one network, so that a small one never has to think of networks."""
    by.save(supplier)
    if not supplier.networks.exists():
        taken = Network.objects.filter(code=supplier.code).exists()
        code = f"{supplier.code}-{supplier.pk}" if taken else supplier.code
        by.save(Network(supplier=supplier, code=code, name=supplier.name))
    return supplier
