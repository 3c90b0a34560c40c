import json
from argparse import ArgumentParser
from datetime import date
from decimal import Decimal
from typing import Any

from customers.management.records import connection_by_code
from customers.subscriptions.operations import recommend
from customers.subscriptions.queries import advice_for, contract_around, rules_of, tariffs_with_subscriptions
from tariffs.engine.numbers import plain
from tariffs.errors import RefusedError
from tariffs.management import arguments
from tariffs.management.base import ProductCommand, actor, add_user_option
from tariffs.models import Tariff
from tariffs.queries.codes import by_code


class Command(ProductCommand):
    help = "Prints the power to recommend for a connection and year, with its method and fit."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("connection")
        parser.add_argument("--year", type=arguments.year, required=True)
        how = parser.add_mutually_exclusive_group()
        how.add_argument("--tariff", help="use this tariff's rules instead of the contract's")
        how.add_argument("--store", action="store_true", help="keep the result as that year's recommendation")
        how.add_argument("--set", dest="kw", type=arguments.number, help="keep this many kW instead")
        add_user_option(parser)

    def handle(self, connection: str, year: date, kw: Decimal | None, **options: Any) -> None:
        contract = contract_around(connection_by_code(connection), year)
        if options["store"] or kw is not None:
            by = actor(options, "recommend_capacity")
            one = recommend(contract, year.year, kw, today=contract.supplier.today(), by=by)
            result, subscribed = {"kw": plain(one.kw), "method": one.method} | one.working, one.kw
        else:
            tariff = by_code(Tariff, options["tariff"]) if options["tariff"] else contract.tariff_on(year)
            rules = rules_of(tariff, year)
            if rules is None and not options["tariff"] and len(others := tariffs_with_subscriptions()) == 1:
                self.tell(f"{tariff} has no rules for subscribed power, so those of {others[0]} are used.")
                rules = rules_of(others[0], year)
            if rules is None:
                raise RefusedError(f"{tariff} has no rules for subscribed power. Name a tariff that has with --tariff.")
            advice = advice_for(contract, year.year, rules)
            result, subscribed = advice.as_json(), rules.subscribable(advice.kw)
        about = {"connection": connection, "year": year.year, "subscribed_kw": plain(subscribed)}
        self.stdout.write(json.dumps(result | about, indent=2))
