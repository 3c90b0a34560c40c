from argparse import ArgumentParser
from decimal import Decimal
from typing import Any

from django.utils import timezone

from billing.models import Invoice
from billing.operations.corrections import credit_invoice
from tariffs.errors import RefusedError
from tariffs.management import arguments
from tariffs.management.base import ProductCommand, actor, add_user_option


class Command(ProductCommand):
    help = "Issues a credit note for all that is left of an invoice, or for a part."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("number", help="the invoice's")
        parser.add_argument("--reason", required=True)
        parser.add_argument("--net", type=arguments.number, help="the net amount to credit, spread over the lines")
        parser.add_argument("--line", type=int, help="with --net: the only line to credit, counted from 1")
        parser.add_argument("--date", type=arguments.day, help="today if left out")
        add_user_option(parser)

    def handle(self, number: str, net: Decimal | None, line: int | None, **options: Any) -> None:
        invoice = Invoice.objects.filter(number=number).first()
        if invoice is None:
            raise RefusedError(f"There is no invoice {number}.")
        if line is not None and net is None:
            raise RefusedError("--line needs --net.")
        part = {line: net} if line is not None and net is not None else net
        by, day = actor(options, "").because(options["reason"]), options["date"] or invoice.supplier.today()
        note = credit_invoice(invoice, part, issue_date=day, at=timezone.now(), by=by)
        self.stdout.write(f"{note} credits {invoice}: {note.net} net + {note.vat} VAT = {note.gross} {note.currency}.")
