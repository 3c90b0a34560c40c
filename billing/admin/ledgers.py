from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from unfold.admin import TabularInline

from billing.models import Ledger, LedgerAccount
from billing.operations.exporting import save_ledger
from tariffs.admin.base import AuditedAdmin, staff


class AccountFormSet(forms.BaseInlineFormSet[LedgerAccount, Ledger, Any]):
    def clean(self) -> None:
        kept = [form.instance for form in self.forms if form.cleaned_data and not form.cleaned_data.get("DELETE")]
        if len({(one.role, one.charge, one.vat_percent) for one in kept}) < len(kept):
            raise forms.ValidationError("Two rows are for the same charge and rate.")


class AccountInline(TabularInline):
    model = LedgerAccount
    formset = AccountFormSet
    extra = 0
    hide_title = True


@admin.register(Ledger)
class LedgerAdmin(AuditedAdmin):
    list_display = ["supplier", "closed_until", "receivables", "advances", "revenue", "vat"]
    inlines = [AccountInline]
    fieldsets = [
        (None, {"fields": ["supplier", "closed_until", "first_month"]}),
        ("Accounts", {"fields": ["receivables", "advances", "revenue", "vat"]}),
        ("DATEV", {"fields": ["datev_consultant", "datev_client", "datev_account_length"]}),
    ]

    def save_model(self, request: HttpRequest, obj: Ledger, form: Any, change: bool) -> None:
        save_ledger(obj, by=staff(request))
