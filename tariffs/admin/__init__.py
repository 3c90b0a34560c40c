from tariffs.admin import series, suppliers, tariffs, vat
from tariffs.admin.versions import screens

__all__ = ["screens", "series", "suppliers", "tariffs", "vat"]
