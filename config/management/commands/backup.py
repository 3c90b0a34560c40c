from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.utils import timezone

from config.backup.saving import save_backup
from tariffs.errors import RefusedError
from tariffs.management.base import ProductCommand


class Command(ProductCommand):
    help = "Saves the database, the stored files and the secret key in one file, while work goes on."
    needs_tables = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("path", type=Path, help="a new file, or a folder to get one named after the time")

    def handle(self, path: Path, **options: Any) -> None:
        at = timezone.now()
        if path.is_dir():
            path /= f"heatledger-{at:%Y%m%dT%H%M%SZ}.zip"
        try:
            saved = save_backup(path, at=at)
        except OSError as error:
            raise RefusedError(f"{path} could not be made: {error}") from None
        self.tell(f"Saved the database, the secret key and {saved.files:,} stored files in:")
        self.stdout.write(str(path))
        if saved.missing:
            raise RefusedError(
                *(f"The stored file {name} is missing." for name in saved.missing[:20]),
                f"So the backup lacks {len(saved.missing):,}. Is HEATLEDGER_DATA right? Keep older backups.",
            )
