import pytest

from tariffs.errors import RefusedError
from tariffs.models import SeriesValue, VatRate
from tests.tariffs.village import VILLAGE


def test_a_changed_file_rewrites_the_draft_and_leaves_a_history(imported):
    (draft,) = imported(VILLAGE).drafts
    assert imported(VILLAGE.replace("7.50", "8.25")).drafts == [draft]
    assert [str(entry.value) for entry in draft.parameters.get().history.all()] == ["8.25", "7.50"]
    assert draft.charges.get(name="heat").history.count() == 1


def test_a_changed_file_cannot_rewrite_a_published_version(imported, publish):
    publish(*imported(VILLAGE).drafts)
    with pytest.raises(RefusedError, match=r"line 5.*is published and differs"):
        imported(VILLAGE.replace("7.50", "8.25"))


def test_a_file_cannot_move_a_tariff_to_another_supplier(imported):
    with pytest.raises(RefusedError, match="The tariff de-berlin belongs to de"):
        imported(VILLAGE, code="de-berlin")


def test_a_vat_rate_that_is_not_taken_from_the_file_is_mentioned(imported):
    result = imported(VILLAGE + "vat_rates: [{from: 2022-02-01, percent: 5}]")
    assert "NL heat 5% from 2022-02-01" in " ".join(result.notes)
    assert not VatRate.objects.filter(country="NL", start_date="2022-02-01").exists()


def test_a_series_value_in_the_file_is_either_stored_or_mentioned(imported):
    imported(VILLAGE + "series: {wood: {interval: year, values: {2022-01-01: 100}}}")
    result = imported(VILLAGE + "series: {wood: {interval: year, values: {2022-01-01: 100, 2023-01-01: 120}}}")
    assert SeriesValue.objects.filter(series__name="wood").count() == 2 or "wood" in " ".join(result.notes)
