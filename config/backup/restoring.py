import shutil
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.db.migrations.loader import MigrationLoader

from config.backup import archive, databases
from config.data_folder import replace_secret_key, secret_key
from tariffs.errors import RefusedError


@dataclass(frozen=True)
class Restored:
    manifest: archive.Manifest
    key_is_overruled: bool
    """The environment sets a secret key, and it is not the backup's."""


def restore_backup(path: Path) -> Restored:
    """Nothing changes before the whole backup is read and found sound."""
    files = Path(settings.MEDIA_ROOT)
    if connection.introspection.table_names():
        raise RefusedError(
            f"The database {connection.settings_dict['NAME']} is not empty. Restore into a new one, without migrate."
        )
    if files.exists() and any(files.iterdir()):
        raise RefusedError(f"The folder {files} is not empty. Move it away, or choose another HEATLEDGER_DATA.")
    key_is_from_folder = secret_key(settings.DATA_DIR) == settings.SECRET_KEY
    with TemporaryDirectory(dir=settings.DATA_DIR, prefix=".restore-") as name:
        unpacked = Path(name)
        manifest = archive.unpack(path, unpacked)
        _refuse_unfit(manifest)
        databases.load(unpacked / archive.DATABASE)
        files.mkdir(exist_ok=True)
        for entry in (unpacked / archive.FILES).glob("*"):
            shutil.move(entry, files)
        key = (unpacked / archive.SECRET_KEY).read_text(encoding="utf-8")
        replace_secret_key(settings.DATA_DIR, key)
    call_command("migrate", verbosity=0)
    return Restored(manifest, key_is_overruled=not key_is_from_folder and key != settings.SECRET_KEY)


def _refuse_unfit(manifest: archive.Manifest) -> None:
    if manifest.vendor != connection.vendor:
        raise RefusedError(f"This is a backup of {manifest.vendor}, and cannot be restored into {connection.vendor}.")
    known = MigrationLoader(None).disk_migrations
    if unknown := [".".join(migration) for migration in manifest.migrations if migration not in known]:
        raise RefusedError(f"The backup is of a newer Heatledger (it has {unknown[-1]}). Upgrade first.")
