"""Reads CSV and XLSX files, as people save them, into typed rows."""

from .columns import Column, Kind, Value
from .errors import TableError
from .options import DateOrder, DecimalMark, ReadOptions, parse_column_map
from .rows import Row
from .spans import Span
from .table import Table, open_table

__all__ = [
    "Column",
    "DateOrder",
    "DecimalMark",
    "Kind",
    "ReadOptions",
    "Row",
    "Span",
    "Table",
    "TableError",
    "Value",
    "open_table",
    "parse_column_map",
]
