from django.apps import AppConfig
from django.db.models.signals import post_migrate


class BillingConfig(AppConfig):
    name = "billing"

    def ready(self) -> None:
        from billing.imports.advances import ADVANCES
        from billing.models.frozen import GUARDS
        from billing.roles import set_up_roles
        from customers.imports.kinds import KINDS
        from tariffs import guards

        KINDS["advances"] = ADVANCES
        guards.register(self, GUARDS)
        post_migrate.connect(set_up_roles, sender=self)
