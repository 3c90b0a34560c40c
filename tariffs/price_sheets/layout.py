"""A price sheet as finished text, which the page and the PDF only have to set."""

from dataclasses import dataclass, field


@dataclass
class Row:
    label: str
    figures: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    style: str = "item"
    """item, group (a heading for the indented rows below it), part (such a row) or total."""


@dataclass
class Section:
    title: str
    columns: list[str]
    rows: list[Row]
    remarks: list[str] = field(default_factory=list)

    @property
    def has_heading(self) -> bool:
        return any(self.columns)


@dataclass
class PriceSheet:
    language: str
    kind: str
    title: str
    validity: str
    supplier: str
    contact: str
    footer: str
    warning: str
    sections: list[Section]
