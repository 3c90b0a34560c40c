from billing.admin import contracts, corrections, deliveries, finance, flags, invoices, reports, runs, setup, what_ifs

__all__ = [
    "contracts",
    "corrections",
    "deliveries",
    "finance",
    "flags",
    "invoices",
    "reports",
    "runs",
    "setup",
    "what_ifs",
]
