from argparse import ArgumentParser
from datetime import date
from decimal import Decimal
from typing import Any

from customers.management.records import connection_by_code
from customers.subscriptions.operations import choose_power
from customers.subscriptions.queries import contract_around
from tariffs.management import arguments
from tariffs.management.base import ProductCommand, actor, add_user_option


class Command(ProductCommand):
    help = "Records a customer's own choice of subscribed power."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("connection")
        parser.add_argument("kw", type=arguments.number)
        parser.add_argument(
            "--asked", type=arguments.day, help="the day on which the customer asked; today if left out"
        )
        add_user_option(parser)

    def handle(self, connection: str, kw: Decimal, asked: date | None, **options: Any) -> None:
        found = connection_by_code(connection)
        asked = asked or found.network.supplier.today()
        choice = choose_power(contract_around(found, asked), kw, asked, by=actor(options, "choose_capacity"))
        self.stdout.write(f"{found} subscribes to {kw} kW, {choice.period}.")
