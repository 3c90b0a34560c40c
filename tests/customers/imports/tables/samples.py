from datetime import date
from decimal import Decimal

import pytest

from customers.imports.tables import Column, Kind, ReadOptions, TableError, open_table

READINGS = [
    Column("meter", Kind.TEXT, required=True),
    Column("read_at", Kind.MOMENT, required=True),
    Column("energy", Kind.NUMBER, required=True),
    Column("volume_m3", Kind.NUMBER),
]
CLEAN = "meter,read_at,energy,volume_m3\nKöln-1,2022-03-04,1200.5,\n660,2022-12-31,2.918,14\n"
VALUES = [
    {"meter": "Köln-1", "read_at": date(2022, 3, 4), "energy": Decimal("1200.5"), "volume_m3": None},
    {"meter": "660", "read_at": date(2022, 12, 31), "energy": Decimal("2.918"), "volume_m3": Decimal(14)},
]


def saved(folder, content):
    path = folder / "in.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def rows_of(path, columns=READINGS, **options):
    return list(open_table(path, columns, ReadOptions(**options)))


def values_of(path, columns=READINGS, **options):
    rows = rows_of(path, columns, **options)
    assert [problem for row in rows for problem in row.problems] == []
    return [row.values for row in rows]


def refusal_of(path, columns=READINGS, **options):
    with pytest.raises(TableError) as caught:
        open_table(path, columns, ReadOptions(**options))
    return str(caught.value)
