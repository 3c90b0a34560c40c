"""The `heatledger` command, which `manage.py` is a name for."""

import io
import os
import sys
from importlib.metadata import version

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line

_SERVICES = ("web", "worker", "beat")


def main() -> None:
    command = sys.argv[1] if sys.argv[1:] else "help"
    if command in ("version", "--version"):  # Django would give its own
        sys.stdout.write(f"{version('heatledger')}\n")
        return
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
    if command not in _SERVICES:  # a person reads along
        os.environ.setdefault("HEATLEDGER_LOG_FORMAT", "text")
        os.environ.setdefault("HEATLEDGER_LOG_LEVEL", "INFO" if command == "runserver" else "WARNING")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # results are files, whatever the terminal's code page
    try:
        settings.INSTALLED_APPS  # noqa: B018 - Django would hide a wrong setting behind "Unknown command"
    except ImproperlyConfigured as error:
        sys.exit(str(error))
    execute_from_command_line(sys.argv)
