"""What not even a superuser, or someone who sees everything, can change."""

import pytest
from django.contrib import admin
from django.contrib.auth.models import Permission
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from billing.models import Run, Schedule
from billing.operations.what_ifs import create_what_if
from billing.tasks import start_what_if
from customers.imports.sources import save_source
from customers.imports.uploads import make_preview, receive
from customers.models import Contract, User
from tariffs.audit import Actor, Audited
from tariffs.models import Supplier, TariffVersion

MODELS = [model for model in admin.site._registry if model._meta.app_label in ("billing", "customers")]


def url(model, page, *arguments):
    return reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_{page}", args=arguments)


@pytest.fixture
def records(billed, admin_user):
    billed.contract("B")
    billed.contract("C", "nl-small")
    billed.advance("2022-03", "--draft")
    Schedule.objects.create(supplier=Supplier.objects.first(), advance_day=1)
    version, period = TariffVersion.objects.get(tariff__code="be-brugge"), Run.objects.first().period
    start_what_if(create_what_if(version, period, None, at=timezone.now(), by=Actor(admin_user, "Sample")))
    file = SimpleUploadedFile("sample.csv", b"meter,read_at,energy\nA,2022-01-01,1\n")
    upload = receive(file, None, {"kind": "readings"}, at=timezone.now(), by=Actor(admin_user, "Sample"))
    make_preview(upload.pk)
    save_source("Sample", upload, by=Actor(admin_user, "Sample"))
    billed.readings("C", {"2022-01-01": 500, "2022-02-01": 490})
    Contract.objects.first().notices.create(year=2023, subject="Sample", written_at=timezone.now())
    return {model: model.objects.order_by("pk") for model in MODELS if model.objects.exists()}


def staff(role):
    user = User.objects.create_user(role, is_staff=True, is_superuser=role == "superuser")
    if role == "viewer":
        user.user_permissions.set(Permission.objects.filter(codename__startswith="view_"))
    return user


@pytest.mark.parametrize("role", ["superuser", "viewer"])
def test_no_one_changes_a_record_by_posting_to_its_history(client, records, role):
    client.force_login(staff(role))

    for model in (model for model in records if issubclass(model, Audited) and not model._meta.proxy):
        record, before = records[model].first(), model.history.count()
        page = url(model, "simple_history", record.pk, record.history.first().pk)
        assert client.post(page, {"name": "Changed", "_change_history": "1"}).status_code == 403
        assert model.history.count() == before


def test_superuser_can_neither_edit_nor_delete_what_runs_have_written(admin_client, records):
    for model in (model for model in MODELS if model._meta.model_name in ("advanceplan", "invoice", "run", "runitem")):
        for page in ("change", "delete"):
            assert admin_client.post(url(model, page, records[model].first().pk), {"post": "yes"}).status_code == 403


def test_viewer_cannot_start_or_issue_a_run(client, records):
    client.force_login(staff("viewer"))
    form = {"kind": "advance", "year": 2022, "month": 4, "issue_date": "2022-04-01", "reason": "Sample"}
    before = Run.history.count()

    pages = [url(Run, "add"), *(url(Run, action, Run.objects.first().pk) for action in ("resume", "issue", "discard"))]

    assert [client.post(page, form).status_code for page in pages] == [403] * 4
    assert Run.history.count() == before
