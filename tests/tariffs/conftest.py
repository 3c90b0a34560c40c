import pytest
from django.utils import timezone

from tariffs.audit import Actor
from tariffs.files.reading import parse_tariff_file
from tariffs.operations.importing import import_tariff
from tariffs.operations.publishing import publish_version, submit_version

BY = Actor(None, "A test")


@pytest.fixture
def imported(db):
    return lambda text, **options: import_tariff(parse_tariff_file(text, "village.yaml"), **{"by": BY, **options})


@pytest.fixture
def publish(db):
    return lambda draft: publish_version(submit_version(draft, at=timezone.now(), by=BY), at=timezone.now(), by=BY)
