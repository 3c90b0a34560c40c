from datetime import date
from decimal import Decimal
from typing import Any

import yaml

from tariffs.engine.indexation import series_named
from tariffs.engine.sheet import Spec
from tariffs.files.format import SeriesEntry, SupplierEntry, VatEntry
from tariffs.files.reading import NAMED_SECTIONS
from tariffs.models import Series, Tariff, TariffVersion, VatRate
from tariffs.queries.versions import PARTS, spec_from_row, spec_of


class _Dumper(yaml.SafeDumper):
    """Writes digits and dates without quotes; the reader takes every scalar as text anyway."""

    yaml_implicit_resolvers = {
        first: [resolver for resolver in resolvers if resolver[0].endswith(":null")]
        for first, resolvers in yaml.SafeDumper.yaml_implicit_resolvers.items()
    }

    def represent_bool(self, data: bool) -> yaml.ScalarNode:
        return self.represent_str("yes" if data else "no")


_Dumper.add_representer(bool, _Dumper.represent_bool)


def tariff_as_yaml(tariff: Tariff) -> str:
    """Every version in full, with what another installation needs to import it."""
    rows = list(tariff.versions.select_related("supersedes").prefetch_related(*PARTS).order_by("pk"))
    specs = [spec_of(row) for row in rows]
    classes = {charge.vat_class for spec in specs for charge in spec.charges}
    rates = VatRate.objects.filter(country=tariff.supplier.country, vat_class__in=classes)
    series = Series.objects.filter(name__in={name for spec in specs for name in series_named(spec)})
    content = {
        "format": "1",
        "code": tariff.code,
        "name": tariff.name,
        "language": tariff.language,
        "supplier": _plain(spec_from_row(SupplierEntry, tariff.supplier)),
        "vat_rates": [_plain(spec_from_row(VatEntry, rate)) for rate in rates],
        "series": _by_name([_plain(spec_from_row(SeriesEntry, item, values=_values(item))) for item in series]),
        "versions": [_version(row, _plain(spec)) for row, spec in zip(rows, specs, strict=True)],
    }
    content = {key: value for key, value in content.items() if value}
    return yaml.dump(content, Dumper=_Dumper, allow_unicode=True, sort_keys=False, default_flow_style=None, width=120)


def _values(series: Series) -> dict[date, Decimal]:
    shared = series.entries.filter(supplier=None, network=None, hour=None).order_by("start_date")
    return dict(shared.values_list("start_date", "value"))


def _plain(spec: Spec) -> dict[str, Any]:
    return spec.model_dump(mode="json", exclude_defaults=True)


def _by_name(parts: list[dict[str, Any]]) -> dict[str, Any]:
    return {part.pop("name"): part for part in parts}


def _version(row: TariffVersion, content: dict[str, Any]) -> dict[str, Any]:
    head = {"name": row.name, **({"supersedes": row.supersedes.name} if row.supersedes else {})}
    return head | {key: _by_name(value) if key in NAMED_SECTIONS else value for key, value in content.items()}
