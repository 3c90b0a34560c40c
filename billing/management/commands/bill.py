from argparse import ArgumentParser
from typing import Any

from django.utils import timezone

from billing.management.waiting import work_off_and_wait
from billing.models import Invoice, Run, RunItem
from billing.models.kinds import InvoiceKind
from billing.operations.runs import approve_drafts, create_run, reopen_run
from billing.queries.progress import item_counts, totals_by_currency
from tariffs.errors import RefusedError
from tariffs.management import arguments
from tariffs.management.base import Parser, ProductCommand, actor, add_user_option
from tariffs.models import Supplier
from tariffs.queries.codes import by_code


class Command(ProductCommand):
    help = "Bills a month's advances or a year's settlements, waits for the run, and reports on it."

    def add_arguments(self, parser: ArgumentParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True, parser_class=Parser)
        advances = actions.add_parser("advances", help="issue a month's advances")
        advances.add_argument("--month", dest="day", type=arguments.month, required=True, metavar="2022-01")
        settlement = actions.add_parser("settlement", help="settle the settlement years that end in a year")
        settlement.add_argument("--year", dest="day", type=arguments.year, required=True, metavar="2022")
        issue = actions.add_parser("issue", help="issue the drafts of a run")
        resume = actions.add_parser("resume", help="go on with a run, and try its held contracts again")
        for action in (advances, settlement):
            action.add_argument("--draft", action="store_true", help="make drafts, without numbers")
            action.add_argument("--supplier", help="the code of the only supplier to bill for")
        for action in (issue, resume):
            action.add_argument("run", type=int, help="the run's number")
        for action in (advances, settlement, issue):
            action.add_argument("--date", type=arguments.day, help="the invoices' date; today if left out")
        for action in (advances, settlement, issue, resume):
            add_user_option(action)

    def handle(self, **options: Any) -> None:
        run = self._run(options)
        with self.progress(str(run)) as report:
            work_off_and_wait(run, report, self.tell)
        self._report(run)

    def _run(self, options: dict[str, Any]) -> Run:
        action, by = options["action"], actor(options, f"bill {options['action']}")
        supplier = by_code(Supplier, options["supplier"]) if options.get("supplier") else None
        issue_date = options.get("date") or (supplier.today() if supplier else timezone.localdate())
        if action in ("advances", "settlement"):
            kind = InvoiceKind.ADVANCE if action == "advances" else InvoiceKind.SETTLEMENT
            return create_run(
                kind,
                options["day"],
                supplier=supplier,
                issue_date=issue_date,
                draft=options["draft"],
                at=timezone.now(),
                by=by,
            )
        run = Run.objects.filter(pk=options["run"]).first()
        if run is None:
            raise RefusedError(f"There is no run {options['run']}.")
        return approve_drafts(run, issue_date=issue_date, by=by) if action == "issue" else reopen_run(run, by=by)

    def _report(self, run: Run) -> None:
        counts = item_counts(run)
        rare = {
            "drafted": counts[RunItem.State.DRAFTED],
            "skipped": counts[RunItem.State.SKIPPED],
            "already billed": run.already_billed,
            f"not over by {run.issue_date}": run.not_due,
        }
        parts = [f"{counts[RunItem.State.ISSUED]} issued", f"{counts[RunItem.State.HELD]} held"]
        parts += [f"{count} {what}" for what, count in rare.items() if count]
        self.stdout.write(f"{run} (run {run.pk}): {', '.join(parts)}.")
        for total in totals_by_currency(Invoice.objects.filter(item__run=run)):
            self.stdout.write(f"  {total.currency}: {total.net:,} net + {total.vat:,} VAT = {total.gross:,}")
        for item in run.items.filter(state=RunItem.State.HELD).select_related(
            "contract__customer", "contract__connection"
        ):
            self.stdout.write(f"Held: {item.contract}: {item.reason}")
