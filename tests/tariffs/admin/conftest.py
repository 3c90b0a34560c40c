import pytest

from tariffs.templatetags.heatledger import admin_url
from tests.tariffs.pages import fields_of
from tests.tariffs.village import VILLAGE


@pytest.fixture
def draft(imported):
    return imported(VILLAGE).drafts[0]


@pytest.fixture
def edit(admin_client):
    """Opens the editor, types over some fields and saves."""

    def save(version, typed):
        url = admin_url(version, "edit")
        return admin_client.post(url, fields_of(admin_client.get(url)) | typed)

    return save
