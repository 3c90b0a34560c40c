from billing.models.check_ups import CheckUp, ContractToCheck, Correction, Flag, MonthlyUse
from billing.models.invoices import BilledPeriod, Invoice, InvoiceLine, InvoiceParties, InvoiceVat, PriceCopy
from billing.models.numbering import NumberSeries
from billing.models.plans import AdvancePlan
from billing.models.runs import Run, RunItem, Schedule
from billing.models.what_ifs import WhatIf, WhatIfItem

__all__ = [
    "AdvancePlan",
    "BilledPeriod",
    "CheckUp",
    "ContractToCheck",
    "Correction",
    "Flag",
    "Invoice",
    "InvoiceLine",
    "InvoiceParties",
    "InvoiceVat",
    "MonthlyUse",
    "NumberSeries",
    "PriceCopy",
    "Run",
    "RunItem",
    "Schedule",
    "WhatIf",
    "WhatIfItem",
]
