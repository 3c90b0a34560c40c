from datetime import datetime
from pathlib import Path

from django.db import transaction

from tariffs.audit import Actor
from tariffs.files.reading import read_tariff_file
from tariffs.models import Tariff
from tariffs.operations.importing import import_tariff
from tariffs.operations.publishing import publish_all

SAMPLES = Path(__file__).resolve().parent.parent / "samples"
BY = Actor(None, "Sample data")


@transaction.atomic
def load_samples(*, at: datetime) -> list[Tariff]:
    """Adds and publishes the sample tariffs that are not there yet, and returns those."""
    added = []
    for path in sorted(SAMPLES.glob("*.yaml")):
        if not Tariff.objects.filter(code=path.stem).exists():
            imported = import_tariff(read_tariff_file(path), by=BY)
            publish_all(imported.drafts, at=at, by=BY)
            added.append(imported.tariff)
    return added
