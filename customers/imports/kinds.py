"""The kinds of file: their columns, the records that they write, and their importers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, cast

from django.contrib.auth import get_permission_codename
from django.db.models import Model

from customers import models
from customers.imports import contract_book, contract_columns, contracts, entitlements, readings, series
from customers.imports.modes import Mode
from customers.imports.outcome import Outcome
from customers.imports.tables import Column, DateOrder, DecimalMark, ReadOptions
from customers.models.imports import ImportSettings
from tariffs.audit import Actor
from tariffs.models import Series, SeriesValue


@dataclass(frozen=True)
class FileKind:
    columns: Callable[[], list[Column]]
    records: Sequence[type[Model]]
    importer: Callable[..., Outcome]
    own_settings: Mapping[str, str] = field(default_factory=dict)
    """The importer's own arguments, and the settings that they come from."""


KINDS = {
    "contracts": FileKind(contract_columns.all_columns, contract_book.RECORDS, contracts.import_contracts),
    "readings": FileKind(
        readings.COLUMNS.copy,
        [models.Reading],
        readings.import_readings,
        {"unit": "unit", "undo_corrections": "undo_corrections"},
    ),
    "entitlements": FileKind(entitlements.COLUMNS.copy, [models.ContractFact], entitlements.import_entitlements),
    "series": FileKind(
        series.COLUMNS.copy,
        [SeriesValue],
        series.import_series,
        {"name": "series_name", "supplier": "supplier", "network": "network", "interval": "interval"},
    ),
}
"""An app above this one adds its kinds when it is ready."""


def columns_of(kind: str) -> list[Column]:
    return KINDS[kind].columns() if kind in KINDS else []


def may_see(user: Any, kind: str) -> bool:
    return all(_may(user, "view", model) or _may(user, "change", model) for model in KINDS[kind].records)


def may_import(user: Any, kind: str, series_name: str = "") -> bool:
    """It takes what adding and changing the same records by hand would."""
    starts_series = kind == "series" and series_name and not Series.objects.filter(name=series_name).exists()
    if starts_series and not _may(user, "add", Series):
        return False
    return all(_may(user, action, model) for model in KINDS[kind].records for action in ("add", "change"))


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
    kind = KINDS[settings.kind]
    own = {argument: getattr(settings, name) for argument, name in kind.own_settings.items()}
    return kind.importer(path=path, options=options, mode=mode, by=by, report=report, **own)
