from typing import Any

from billing.models import Invoice
from billing.queries.verification import differences
from tariffs.errors import RefusedError
from tariffs.management.base import ProductCommand


class Command(ProductCommand):
    help = "Computes issued invoices again and checks their numbering. The status is 1 on any difference."

    def handle(self, **options: Any) -> None:
        with self.progress("Verifying") as report:
            found = list(differences(report))
        for difference in found:
            self.stdout.write(difference)
        if found:
            raise RefusedError(f"Differences found: {len(found)}.")
        self.stdout.write(f"{Invoice.objects.issued().count():,} invoices verified, with no difference and no gap.")
