from django.apps import AppConfig
from django.db.models import Field, ForeignObject


class TariffsConfig(AppConfig):
    name = "tariffs"
    verbose_name = "Prices"

    def ready(self) -> None:
        from tariffs import guards
        from tariffs.lookups import Among
        from tariffs.models.frozen import GUARDS

        guards.register(self, GUARDS)
        Field.register_lookup(Among)
        ForeignObject.register_lookup(Among)
