"""What the database itself refuses to do to a published version."""

from tariffs.guards import frozen, frozen_with_parent
from tariffs.models import TableRow, TariffVersion
from tariffs.models.parts import SECTIONS

_MESSAGE = "A published tariff version cannot be changed."
_PUBLISHED = "SELECT 1 FROM tariffs_tariffversion WHERE state = 'published' AND id = "

GUARDS = [
    *frozen(TariffVersion, "OLD.state = 'published'", _MESSAGE),
    *(
        guard
        for model in SECTIONS.values()
        for guard in frozen_with_parent(model, _PUBLISHED + "{row}.version_id", _MESSAGE)
    ),
    *frozen_with_parent(
        TableRow, _PUBLISHED + "(SELECT version_id FROM tariffs_table WHERE id = {row}.table_id)", _MESSAGE
    ),
]
