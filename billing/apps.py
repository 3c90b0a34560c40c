from django.apps import AppConfig


class BillingConfig(AppConfig):
    name = "billing"

    def ready(self) -> None:
        from billing.models.frozen import GUARDS
        from tariffs import guards

        guards.register(self, GUARDS)
