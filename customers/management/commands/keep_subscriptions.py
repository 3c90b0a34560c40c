from argparse import ArgumentParser
from typing import Any

from django.utils import timezone

from customers.subscriptions.upkeep import keep_subscriptions
from tariffs.management import arguments
from tariffs.management.base import ProductCommand, actor, add_user_option


class Command(ProductCommand):
    help = (
        "Does what Celery beat does each day: applies recommendations, finds overdraws, and sends the yearly notices."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--date", type=arguments.day, help="as of this day; today if left out")
        add_user_option(parser)

    def handle(self, **options: Any) -> None:
        done = keep_subscriptions(options["date"], at=timezone.now(), by=actor(options, "keep_subscriptions"))
        self.stdout.write(
            f"Recommendations: {done.recommended} made, {done.applied} applied. "
            f"Notices: {done.written} written, {done.sent} sent."
        )
        for problem in done.problems:
            self.stdout.write(f"No recommendation for {problem}")
