"""The product as an operator runs it: in processes of its own, with its own data folder and settings."""

import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PATIENCE_SECONDS = 600
_NOT_INHERITED = ("DATABASE_URL", "REDIS_URL", "DJANGO_SETTINGS_MODULE", "CELERY_", "HEATLEDGER_", "PYTHONDONTWRITE")


@dataclass
class Ended:
    status: int
    out: str
    err: str


class Installation:
    def __init__(self, folder, **settings):
        self.folder = folder
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(_NOT_INHERITED)}
        self.environment = {**inherited, "HEATLEDGER_DATA": str(folder), **settings}

    def python(self, *arguments, **options):
        return subprocess.Popen([sys.executable, *map(str, arguments)], cwd=ROOT, env=self.environment, **options)

    def start(self, *arguments):
        """Starts a management command and leaves it running."""
        return self.python("manage.py", *arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)

    def finish(self, process):
        with process:
            try:
                out, err = process.communicate(timeout=PATIENCE_SECONDS)
            finally:
                process.kill()
        assert "Traceback" not in err, err
        return Ended(process.returncode, out, err)

    def command(self, *arguments, refused=False):
        ended = self.finish(self.start(*arguments))
        assert ended.status == (1 if refused else 0), ended.err
        return ended

    def commands(self, *commands):
        """Several in one process, where only their effects matter: starting one takes longer than most commands."""
        lines = [f"call_command(*{[str(argument) for argument in arguments]!r})" for arguments in commands]
        self.command("shell", "-c", "\n".join(["from django.core.management import call_command", *lines]))
