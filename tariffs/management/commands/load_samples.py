from typing import Any

from django.utils import timezone

from tariffs.management.base import ProductCommand
from tariffs.operations.samples import load_samples


class Command(ProductCommand):
    help = "Adds the sample suppliers with their VAT rates, index values and published tariffs."

    def handle(self, **options: Any) -> None:
        added = load_samples(at=timezone.now())
        self.stdout.write(f"Published {', '.join(map(str, added))}." if added else "The samples are there already.")
