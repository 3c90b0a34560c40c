from argparse import ArgumentParser
from typing import Any

from django.utils import timezone

from billing.privacy.anonymising import anonymise, anonymise_due
from billing.privacy.retention import past_retention
from customers.management.records import customer_numbered
from tariffs.management.base import ProductCommand, actor, add_user_option


class Command(ProductCommand):
    help = "Anonymises customers whose retention period is over. This cannot be undone."

    def add_arguments(self, parser: ArgumentParser) -> None:
        whom = parser.add_mutually_exclusive_group(required=True)
        whom.add_argument("number", nargs="?", help="of one customer")
        whom.add_argument("--due", action="store_true", help="everyone who is due")
        whom.add_argument("--preview", action="store_true", help="only list who is due")
        add_user_option(parser)

    def handle(self, number: str | None, preview: bool, **options: Any) -> None:
        today, at, by = timezone.localdate(), timezone.now(), actor(options, "anonymise")
        if number is not None:
            anonymise(customer_numbered(number), today=today, at=at, by=by)
            self.stdout.write(f"{number}: anonymised.")
            return
        done, held = 0, 0
        for batch in past_retention(today) if preview else anonymise_due(today=today, at=at, by=by):
            for one in batch:
                due = f"due since {one.earliest_date}." if one.earliest_date else "due, and never had a contract."
                outcome = due if preview else "anonymised."
                who = one.customer if preview else one.customer.number
                self.stdout.write(f"{who}: {'held back. ' + ' '.join(one.obstacles) if one.obstacles else outcome}")
                done, held = done + (not one.obstacles), held + bool(one.obstacles)
        self.tell(f"{'Due' if preview else 'Anonymised'}: {done:,}. Held back: {held:,}.")
