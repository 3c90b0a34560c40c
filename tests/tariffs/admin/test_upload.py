import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from tariffs.models import Tariff
from tariffs.templatetags.heatledger import admin_url
from tests.tariffs.pages import words_of
from tests.tariffs.published import version
from tests.tariffs.village import VILLAGE


@pytest.fixture
def upload(admin_client):
    def post(content, **fields):
        data = {"file": SimpleUploadedFile("village.yaml", content), **fields}
        return words_of(admin_client.post(reverse("admin:tariffs_tariff_import"), data, follow=True))

    return post


def test_an_uploaded_file_becomes_a_draft(upload):
    assert "Drafts made or updated: 1." in upload(VILLAGE.encode())
    assert version("village first").state == "draft"


def test_a_bad_file_is_refused_with_its_line_and_cause(upload):
    page = upload(VILLAGE.replace("price: rate", "price: rat").encode())
    assert "village.yaml, line 20" in page
    assert "Did you mean rate?" in page
    assert not Tariff.objects.filter(code="village").exists()


def test_a_downloaded_tariff_can_be_uploaded_under_another_code(admin_client, upload):
    upload(admin_client.get(admin_url(version("be-brugge 2022").tariff, "export")).content, code="be-gent")
    assert str(version("be-gent 2022").parameters.get(name="ttf").value) == "0.09536"
