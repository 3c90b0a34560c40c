from dataclasses import dataclass, field

from customers.imports.tables import Table
from tariffs.errors import RefusedError

MOST_FAULTS = 1000


@dataclass
class Outcome:
    """What an import did, or would have done but for its faults."""

    file: str
    new: int = 0
    changed: int = 0
    unchanged: int = 0
    notes: list[str] = field(default_factory=list)
    faults: list[tuple[int, str]] = field(default_factory=list)
    fault_count: int = 0

    @classmethod
    def of(cls, table: Table) -> "Outcome":
        notes = [f"{table.name}: columns not used: {', '.join(table.ignored)}."] if table.ignored else []
        return cls(table.name, notes=notes)

    def __str__(self) -> str:
        return f"{self.new:,} new, {self.changed:,} changed, {self.unchanged:,} unchanged"

    def fault(self, row: int, *causes: str) -> None:
        self.fault_count += len(causes)
        if len(self.faults) < MOST_FAULTS:
            self.faults += [(row, cause) for cause in causes]

    def refuse_if_faulty(self) -> None:
        if self.faults:
            unlisted = self.fault_count - len(self.faults)
            raise RefusedError(
                *(f"{self.file}, row {row}: {cause}" for row, cause in sorted(self.faults, key=lambda fault: fault[0])),
                *([f"… and {unlisted:,} more."] if unlisted else []),
                "Nothing was stored.",
            )
