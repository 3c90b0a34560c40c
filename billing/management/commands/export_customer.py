from argparse import ArgumentParser
from typing import Any

from django.utils import timezone

from billing.management.output import FileCommand, output_path
from billing.privacy.export import export_customer
from customers.management.records import customer_numbered
from tariffs.management.base import actor, add_user_option


class Command(FileCommand):
    help = "Writes all that is held about one customer as a zip of JSON files and invoices."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("number", help="the customer's")
        parser.add_argument("--output", required=True, help="a .zip or a folder/")
        add_user_option(parser)

    def handle(self, number: str, **options: Any) -> None:
        customer, output = customer_numbered(number), output_path(str(options["output"]))
        self.put(*export_customer(customer, at=timezone.now(), by=actor(options, "export_customer")), output)
