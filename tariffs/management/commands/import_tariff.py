from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from tariffs.files.reading import read_tariff_file
from tariffs.management.base import ProductCommand, actor, add_user_option
from tariffs.operations.importing import import_tariff
from tariffs.queries.readiness import obstacles


class Command(ProductCommand):
    help = "Reads a tariff file into draft versions, and runs their checks."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--code", help="import under this code instead of the file's")
        add_user_option(parser)

    def handle(self, file: Path, code: str | None, **options: Any) -> None:
        result = import_tariff(read_tariff_file(file), code=code, by=actor(options, f"Import of {file.name}"))
        for note in result.notes:
            self.tell(note)
        for version in result.unchanged:
            self.stdout.write(f"{version}: unchanged.")
        for draft in result.drafts:
            found = obstacles(draft)
            verdict = "not ready to publish:" if found else f"ready to submit; checks passed: {draft.checks.count()}."
            self.stdout.write("\n  ".join([f"{draft}: draft, {verdict}", *found]))
