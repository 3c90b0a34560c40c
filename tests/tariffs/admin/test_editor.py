import pytest

from tariffs.queries.history import version_histories
from tariffs.queries.versions import revision_of
from tariffs.templatetags.heatledger import admin_url
from tests.tariffs.pages import faults_of, fields_of, words_of
from tests.tariffs.published import version
from tests.tariffs.village import with_second


@pytest.mark.parametrize(
    ("typed", "field", "message"),
    [
        ({"charges-0-price": "rat"}, "charges-0-price", "Did you mean rate?"),
        ({"parameters-0-value": "", "parameters-0-formula": "rate * 2"}, "parameters-0-formula", "rate → rate"),
        ({"parameters-0-unit": "EUR/kW"}, "charges-0-price", "a price in EUR/kW does not fit"),
        ({"tables-0-rows-1-lower": "60"}, "tables-0-rows-1-lower", "gap"),
        ({"tables-0-rows-1-lower": "40"}, "tables-0-rows-1-lower", "overlap"),
        ({"tables-0-rows-1-value": 'power / unit("kW")'}, "tables-0-rows-1-value", '* unit("EUR/month")'),
        ({"tables-0-name": "months"}, "tables-0-name", "taken by the formula language"),
        ({"parameters-0-value": "7,5"}, "parameters-0-value", "7,5"),
    ],
)
def test_a_fault_shows_at_its_field_and_nothing_is_saved(draft, edit, typed, field, message):
    before = revision_of(draft)
    assert message in faults_of(edit(draft, typed))[field]
    assert revision_of(version("village first")) == before


def test_a_draft_cannot_be_moved_onto_the_days_of_a_published_version(imported, publish, edit):
    first, second = imported(with_second("2022-08-01")).drafts
    publish(first)
    assert "overlaps village first" in faults_of(edit(second, {"start_date": "2022-01-01"}))["start_date"]


@pytest.mark.parametrize(
    "title", ["nl-large 2022-Q4", "nl-small 2022-H2", "be-brugge 2022", "se-haninge 2022", "de-berlin 2022-3"]
)
def test_saving_the_copy_of_a_sample_unchanged_changes_no_row(admin_client, edit, title):
    admin_client.post(admin_url(version(title), "copy"), {"name": "copy", "start_date": "2024-01-01"})
    copy = version(f"{title.split()[0]} copy")
    entries = [history.count() for history in version_histories([copy.pk])]
    assert edit(copy, {}).status_code == 302
    assert [history.count() for history in version_histories([copy.pk])] == entries


def test_the_second_of_two_people_editing_at_once_overwrites_nothing(admin_client, draft, edit):
    opened_earlier = fields_of(admin_client.get(admin_url(draft, "edit")))
    edit(draft, {"parameters-0-value": "8"})
    assert "Someone else has changed" in words_of(admin_client.post(admin_url(draft, "edit"), opened_earlier))
    assert draft.parameters.get().value == 8


def test_an_analyst_tries_a_draft_on_a_month_of_1000_kwh(admin_client, draft):
    url = admin_url(draft, "trial")
    page = admin_client.get(url, fields_of(admin_client.get(url)) | {"try-end": "2022-01-31", "try-energy": "1000"})
    assert {"75.00", "20.00", "95.00", "114.95"} <= set(words_of(page).split())
