import pytest
from django.contrib.auth.models import Permission
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from tariffs.models import Series, SeriesValue, Supplier, VatRate
from tariffs.queries.versions import revision_of
from tariffs.templatetags.heatledger import admin_url
from tests.tariffs.pages import fields_of, words_of
from tests.tariffs.published import version
from tests.tariffs.village import VILLAGE, net_of_1000_kwh

READING = ["change", "trial", "compare", "working", "sheet", "sheet_pdf", "history"]
WRITING = ["edit", "copy", "mend", "prepare", "index_again", "submit", "send_back", "publish", "discard"]


@pytest.mark.parametrize(
    ("role", "to_read", "to_write"), [("superuser", 200, 200), ("viewer", 200, 403), ("nobody", 403, 403)]
)
def test_each_screen_opens_only_for_those_who_may_use_it(client, django_user_model, draft, role, to_read, to_write):
    user = django_user_model.objects.create_user(role, is_staff=True, is_superuser=role == "superuser")
    user.user_permissions.set(Permission.objects.filter(codename__startswith="view_") if role == "viewer" else [])
    client.force_login(user)
    records = [draft.tariff, *(model.objects.first() for model in (Series, SeriesValue, Supplier, VatRate))]
    lists = [f"admin:tariffs_{record._meta.model_name}" for record in (draft, *records)]
    reading = [
        *(admin_url(draft, view) for view in READING),
        *(admin_url(record, view) for record in records for view in ("change", "history")),
        *(reverse(f"{name}_changelist") for name in lists),
        admin_url(draft.tariff, "export"),
        reverse("admin:billing_whatif_for_version", args=[draft.pk]),
    ]
    writing = [
        *(admin_url(draft, view) for view in WRITING),
        *(reverse(f"{name}_add") for name in lists),
        reverse("admin:tariffs_tariff_import"),
    ]
    expected = dict.fromkeys(reading, to_read) | dict.fromkeys(writing, to_write)
    assert {url: client.get(url).status_code for url in expected} == expected
    assert {url: client.post(url).status_code for url in writing} == dict.fromkeys(writing, to_write)


def test_not_even_a_superuser_can_change_a_published_version(admin_client, draft, publish):
    typed = fields_of(admin_client.get(admin_url(draft, "edit"))) | {"parameters-0-value": "9", "reason": "Quickly"}
    revision = revision_of(publish(draft))
    old_state = reverse("admin:tariffs_tariffversion_simple_history", args=[draft.pk, draft.history.last().pk])

    for url in (admin_url(draft), admin_url(draft, "edit"), admin_url(draft, "delete"), old_state):
        assert admin_client.post(url, typed).status_code == 403
    for view in ("submit", "send_back", "discard"):
        assert "is published, not" in words_of(admin_client.post(admin_url(draft, view), typed))
    file = SimpleUploadedFile("village.yaml", VILLAGE.replace("7.50", "9").encode())
    assert "is published" in words_of(admin_client.post(reverse("admin:tariffs_tariff_import"), {"file": file}))

    after = version("village first")
    assert (after.state, revision_of(after), net_of_1000_kwh()) == ("published", revision, "95.00")


def test_a_submitted_version_is_edited_only_after_it_is_sent_back(admin_client, draft, edit):
    admin_client.post(admin_url(draft, "submit"), {"reason": "Ready"})
    assert edit(draft, {}).status_code == 403
    admin_client.post(admin_url(draft, "send_back"), {"reason": "The rate is wrong"})
    edit(draft, {"parameters-0-value": "8"})
    assert draft.parameters.get().value == 8


def test_a_mistake_is_mended_by_a_version_that_supersedes_it(admin_client, draft, publish, edit):
    url = admin_url(publish(draft), "mend")
    admin_client.post(url, fields_of(admin_client.get(url)))
    edit(mend := version("village first mended"), {"parameters-0-value": "8"})
    assert net_of_1000_kwh() == "95.00"
    publish(mend)
    assert net_of_1000_kwh() == "100.00"
