from argparse import ArgumentParser
from typing import Any

from django.db.models import Q
from django.utils import timezone

from customers.accounts.tokens import create_token
from customers.models import User
from tariffs.errors import RefusedError
from tariffs.management.base import ProductCommand


class Command(ProductCommand):
    help = "Prints a new API token that acts as a user. It is revoked in the admin."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("login", help="a user name, or the address of a portal login")
        parser.add_argument("--name", default="Command line", help="the program that will use it")

    def handle(self, login: str, name: str, **options: Any) -> None:
        named = Q(username=login) | Q(email__iexact=login, is_staff=False)
        if not login or (user := User.objects.filter(named, is_active=True).first()) is None:
            raise RefusedError(f"There is no active user {login}.")
        self.stdout.write(create_token(user, name[:100], at=timezone.now()))
