from django.apps import AppConfig


class TariffsConfig(AppConfig):
    name = "tariffs"
    verbose_name = "Prices"

    def ready(self) -> None:
        from tariffs import guards
        from tariffs.models.frozen import GUARDS

        guards.register(self, GUARDS)
