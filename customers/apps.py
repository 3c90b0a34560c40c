from django.apps import AppConfig


class CustomersConfig(AppConfig):
    name = "customers"

    def ready(self) -> None:
        from customers.models.overlaps import GUARDS
        from tariffs import guards

        guards.register(self, GUARDS)
