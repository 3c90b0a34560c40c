"""Commands that become another program, and hand it their options."""

from celery.bin.celery import celery
from django.conf import settings
from django.core.management.base import BaseCommand


class ServiceCommand(BaseCommand):
    def run_from_argv(self, argv: list[str]) -> None:
        self.serve(argv[2:])

    def print_help(self, prog_name: str, subcommand: str) -> None:
        self.serve(["--help"])

    def serve(self, options: list[str]) -> None:
        raise NotImplementedError


def run_celery(service: str, options: list[str]) -> None:
    celery(["--app=config", "--quiet", service, f"--loglevel={settings.LOG_LEVEL}", *options], "heatledger")
