from billing.admin import (
    contracts,
    corrections,
    deliveries,
    finance,
    flags,
    invoices,
    privacy,
    reports,
    runs,
    setup,
    takeover,
    what_ifs,
)

__all__ = [
    "contracts",
    "corrections",
    "deliveries",
    "finance",
    "flags",
    "invoices",
    "privacy",
    "reports",
    "runs",
    "setup",
    "takeover",
    "what_ifs",
]
