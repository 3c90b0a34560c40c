from billing.admin import invoices, runs, setup, what_ifs

__all__ = ["invoices", "runs", "setup", "what_ifs"]
