from billing.models.invoices import BilledPeriod, Invoice, InvoiceLine, InvoiceParties, InvoiceVat, PriceCopy
from billing.models.numbering import NumberSeries
from billing.models.plans import AdvancePlan
from billing.models.runs import Run, RunItem, Schedule
from billing.models.what_ifs import WhatIf, WhatIfItem

__all__ = [
    "AdvancePlan",
    "BilledPeriod",
    "Invoice",
    "InvoiceLine",
    "InvoiceParties",
    "InvoiceVat",
    "NumberSeries",
    "PriceCopy",
    "Run",
    "RunItem",
    "Schedule",
    "WhatIf",
    "WhatIfItem",
]
