"""Carries the sample tariffs that end with 2022 on through 2023, so that every settlement also plans the next year."""

import os
from datetime import date

import django


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
    django.setup()
    from django.utils import timezone

    from tariffs.audit import Actor
    from tariffs.models import TariffVersion
    from tariffs.operations.drafts import copy_version
    from tariffs.operations.publishing import publish_all

    by, year = Actor(None, "Benchmark"), {"start_date": date(2023, 1, 1), "end_date": date(2023, 12, 31)}
    ending = TariffVersion.objects.filter(end_date=date(2022, 12, 31))
    publish_all([copy_version(version, name="2023", **year, by=by) for version in ending], at=timezone.now(), by=by)


if __name__ == "__main__":
    main()
