"""The kinds of file: their columns, the records that they write, and their importers."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, cast

from django.contrib.auth import get_permission_codename
from django.db.models import Model

from customers import models
from customers.imports import contract_columns, contracts, entitlements, readings, series
from customers.imports.modes import Mode
from customers.imports.outcome import Outcome
from customers.imports.tables import Column, DateOrder, DecimalMark, ReadOptions
from customers.models.imports import ImportSettings
from tariffs.audit import Actor
from tariffs.models import Series, SeriesValue

_RECORDS: dict[str, list[type[Model]]] = {
    "contracts": [
        *(models.Customer, models.Connection, models.ConnectionFacts, models.Meter),
        *(models.Contract, models.TariffAssignment, models.ContractFact, models.AgreedPrice),
    ],
    "readings": [models.Reading],
    "entitlements": [models.ContractFact],
    "series": [SeriesValue],
}


def columns_of(kind: str) -> list[Column]:
    return {"readings": readings.COLUMNS, "entitlements": entitlements.COLUMNS, "series": series.COLUMNS}.get(
        kind
    ) or contract_columns.all_columns()


def may_see(user: Any, kind: str) -> bool:
    return all(_may(user, "view", model) or _may(user, "change", model) for model in _RECORDS[kind])


def may_import(user: Any, kind: str, series_name: str = "") -> bool:
    """It takes what adding and changing the same records by hand would."""
    starts_series = kind == "series" and series_name and not Series.objects.filter(name=series_name).exists()
    if starts_series and not _may(user, "add", Series):
        return False
    return all(_may(user, action, model) for model in _RECORDS[kind] for action in ("add", "change"))


def _may(user: Any, action: str, model: type[Model]) -> bool:
    return bool(user.has_perm(f"{model._meta.app_label}.{get_permission_codename(action, model._meta)}"))


def import_file(
    path: Path, settings: ImportSettings, *, mode: Mode, by: Actor, report: Callable[[int, int], None]
) -> Outcome:
    options = ReadOptions(
        columns=settings.columns,
        decimal=cast(DecimalMark, settings.decimal) or None,
        date_order=cast(DateOrder, settings.date_order) or None,
        encoding=settings.encoding or None,
        sheet=settings.sheet or None,
    )
    how: dict[str, Any] = {"mode": mode, "by": by, "report": report}
    if settings.kind == "contracts":
        return contracts.import_contracts(path, options, **how)
    if settings.kind == "entitlements":
        return entitlements.import_entitlements(path, options, **how)
    if settings.kind == "readings":
        return readings.import_readings(path, options, unit=settings.unit, **how)
    how |= {"supplier": settings.supplier, "network": settings.network, "interval": settings.interval}
    return series.import_series(settings.series_name, path, options, **how)
