from datetime import date

import pytest

from tariffs.audit import Actor
from tariffs.errors import RefusedError
from tariffs.models import TariffVersion
from tariffs.operations.drafts import copy_version, discard_draft, save_draft
from tariffs.queries.versions import revision_of, spec_of
from tests.tariffs.village import VILLAGE

BY = Actor(None, "New prices")


def test_next_years_draft_starts_as_a_copy_and_can_be_discarded(imported, publish):
    first = publish(*imported(VILLAGE).drafts)
    copy = copy_version(first, name="next", start_date=date(2023, 1, 1), end_date=None, by=BY)
    assert copy.is_draft
    assert (spec_of(copy).tables, spec_of(copy).charges) == (spec_of(first).tables, spec_of(first).charges)
    assert list(discard_draft(copy, by=BY).versions.all()) == [first]


def test_a_copy_needs_a_name_of_its_own(imported):
    with pytest.raises(RefusedError, match="has a version named first already"):
        copy_version(*imported(VILLAGE).drafts, name="first", start_date=date(2023, 1, 1), end_date=None, by=BY)


def test_an_author_does_not_overwrite_what_a_colleague_saved_meanwhile(imported):
    (draft,) = imported(VILLAGE).drafts
    opened, spec = revision_of(draft), spec_of(draft)
    imported(VILLAGE.replace("7.50", "8.25"))
    with pytest.raises(RefusedError, match="Someone else has changed this draft"):
        save_draft(draft, spec, None, revision=opened, by=BY)
    assert str(TariffVersion.objects.get(pk=draft.pk).parameters.get().value) == "8.25"


def test_a_published_version_cannot_be_discarded(imported, publish):
    with pytest.raises(RefusedError, match="is published, not draft"):
        discard_draft(publish(*imported(VILLAGE).drafts), by=BY)
