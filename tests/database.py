"""A migrated SQLite database for the tests. Migrating takes longer than most files of tests, so its result is kept."""

import hashlib
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from uuid import uuid4

from django.apps import apps
from django.core.management import call_command
from django.db import connection


def migrate_from_template(cache):
    """A template serves until a migration changes. `migrate` still runs, for today's triggers and roles."""
    migrations = sorted(path for app in apps.get_app_configs() for path in Path(app.path).glob("migrations/*.py"))
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in migrations)).hexdigest()
    template = cache / f"{digest[:16]}.sqlite3"
    if known := template.exists():
        shutil.copyfile(template, connection.settings_dict["NAME"])
    call_command("migrate", verbosity=0, skip_checks=True)
    if not known:
        for outdated in set(cache.glob("*.sqlite3")) - {template}:
            outdated.unlink(missing_ok=True)
        unfinished = cache / uuid4().hex
        with closing(sqlite3.connect(unfinished)) as copy:
            connection.connection.backup(copy)
        unfinished.replace(template)
