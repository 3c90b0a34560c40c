from django.apps import AppConfig
from django.db.models.signals import post_migrate


class CustomersConfig(AppConfig):
    name = "customers"

    def ready(self) -> None:
        from customers.models.guards import GUARDS
        from customers.search_indexes import make_search_indexes
        from tariffs import guards

        guards.register(self, GUARDS)
        post_migrate.connect(make_search_indexes, sender=self)
