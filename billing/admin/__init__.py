from billing.admin import contracts, corrections, flags, invoices, runs, setup, what_ifs

__all__ = ["contracts", "corrections", "flags", "invoices", "runs", "setup", "what_ifs"]
