from typing import TypeVar

from tariffs.engine.errors import did_you_mean
from tariffs.errors import RefusedError
from tariffs.models import Network, Supplier, Tariff

M = TypeVar("M", Supplier, Network, Tariff)


def by_code(model: type[M], code: str) -> M:
    records = {record.code: record for record in model.objects.all()}
    if code not in records:
        hint = did_you_mean(code, records) or f" Known: {', '.join(sorted(records)) or 'none yet'}."
        raise RefusedError(f"There is no {model._meta.verbose_name} “{code[:60]}”.{hint}")
    return records[code]
