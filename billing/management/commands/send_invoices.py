from argparse import ArgumentParser
from collections import Counter
from pathlib import Path
from typing import Any

from django.utils import timezone

from billing.management.output import FileCommand
from billing.models import Delivery
from billing.operations.delivering import deliver, due_deliveries, make_print_batch
from tariffs.errors import RefusedError
from tariffs.management.base import actor, add_user_option
from tariffs.models import Supplier

State = Delivery.State


class Command(FileCommand):
    help = "Mails the invoices that wait, from this process. Those for the post wait for a print batch."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--print-to", type=Path, metavar="FOLDER", help="also make the print batches, and put them here"
        )
        add_user_option(parser)

    def handle(self, print_to: Path | None, **options: Any) -> None:
        by, outcomes = actor(options, "send_invoices"), Counter[str]()
        if print_to and not print_to.is_dir():
            raise RefusedError(f"{print_to} is no folder.")
        due = list(due_deliveries(at=timezone.now(), at_once=True).values_list("pk", "attempts"))
        with self.progress("Sending") as report:
            for done, (pk, attempts) in enumerate(due, 1):
                deliver(pk, attempts, at=timezone.now())
                outcomes[Delivery.objects.get(pk=pk).state] += 1
                report(done, len(due))
        self.stdout.write(
            f"{outcomes[State.SENT]} mailed, {outcomes[State.TO_PRINT]} for the post, "
            f"{outcomes[State.WAITING]} to be tried again, {outcomes[State.FAILED]} failed."
        )
        for stuck in Delivery.objects.filter(state__in=[State.WAITING, State.FAILED], attempts__gt=0)[:20]:
            self.stdout.write(f"{stuck.invoice}: {stuck.remark}")
        to_print = Supplier.objects.filter(invoices__delivery__state=State.TO_PRINT)
        while print_to and (supplier := to_print.first()):
            batch = make_print_batch(supplier, at=timezone.now(), by=by)
            self.put(batch.name, batch.opened(), print_to)
            self.stdout.write(f"{batch.name}: {batch.count} invoices.")
