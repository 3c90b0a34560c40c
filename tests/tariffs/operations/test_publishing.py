from datetime import UTC, datetime

import pytest

from tariffs.audit import Actor
from tariffs.errors import RefusedError
from tariffs.models import Supplier
from tariffs.operations.publishing import publish_version, return_to_draft, submit_version
from tests.tariffs.village import VILLAGE, net_of_1000_kwh, with_second

NOW = datetime(2022, 1, 1, tzinfo=UTC)


@pytest.fixture
def staff(django_user_model):
    return [Actor(django_user_model.objects.create_superuser(name), "New prices") for name in ("ada", "bo", "cy", "di")]


def test_a_draft_prices_nothing_until_it_is_published(imported, publish):
    (draft,) = imported(VILLAGE).drafts
    with pytest.raises(RefusedError, match="no published version"):
        net_of_1000_kwh()
    publish(draft)
    assert net_of_1000_kwh() == "95.00"


def test_nobody_who_wrote_edited_or_submitted_a_version_can_publish_it(imported, staff):
    author, editor, submitter, reviewer = staff
    (draft,) = imported(VILLAGE, by=author).drafts
    imported(VILLAGE.replace("value: 30", "value: 31"), by=editor)
    submit_version(draft, at=NOW, by=submitter)
    for person in (author, editor, submitter):
        with pytest.raises(RefusedError, match="someone else has to publish it"):
            publish_version(draft, at=NOW, by=person)
    assert publish_version(draft, at=NOW, by=reviewer).published_by == reviewer.user


def test_a_reviewer_who_sent_a_version_back_can_publish_it_later(imported, staff):
    author, reviewer, *_ = staff
    (draft,) = imported(VILLAGE, by=author).drafts
    return_to_draft(submit_version(draft, at=NOW, by=author), by=reviewer)
    assert publish_version(submit_version(draft, at=NOW, by=author), at=NOW, by=reviewer).state == "published"


def test_a_supplier_of_one_person_can_do_without_a_second(imported, staff):
    Supplier.objects.filter(code="nl").update(needs_second_person=False)
    (draft,) = imported(VILLAGE, by=staff[0]).drafts
    assert publish_version(submit_version(draft, at=NOW, by=staff[0]), at=NOW, by=staff[0]).state == "published"


def test_publishing_takes_a_submission_and_that_takes_a_reason(imported):
    (draft,) = imported(VILLAGE).drafts
    with pytest.raises(RefusedError, match="is draft, not submitted"):
        publish_version(draft, at=NOW, by=Actor(None, "In a hurry"))
    with pytest.raises(RefusedError, match="Give a reason"):
        submit_version(draft, at=NOW, by=Actor(None, " "))


@pytest.mark.parametrize(
    ("old", "new", "obstacle"),
    [
        ("expect: 20.00", "expect: 20.01", "It comes out at 20.00"),
        ("value: 7.50", "series: nothing", "There is no series nothing"),
        ("value: 7.50", "series: network_m3_per_mwh", "is in m³/MWh, not in ct/kWh"),
        ("billed: use", "billed: use, vat_class: luxury", "no VAT rate of the class luxury for NL"),
    ],
)
def test_a_version_that_could_not_bill_is_not_published(imported, publish, old, new, obstacle):
    with pytest.raises(RefusedError, match=obstacle):
        publish(*imported(VILLAGE.replace(old, new)).drafts)


def test_a_version_without_an_end_runs_until_its_successor_starts(imported, publish):
    for draft in imported(with_second("2022-08-01")).drafts:
        publish(draft)
    assert (net_of_1000_kwh("2022-07"), net_of_1000_kwh("2022-08")) == ("95.00", "110.00")


def test_of_two_drafts_for_the_same_days_only_one_is_published(imported, publish):
    first, second = imported(with_second("2022-01-01")).drafts
    publish(first)
    with pytest.raises(RefusedError, match="This overlaps village first"):
        publish(second)


def test_a_mend_takes_over_from_the_version_it_supersedes_once_it_is_published(imported, publish):
    first = publish(*imported(VILLAGE).drafts)
    (mend,) = imported(with_second("2022-01-01", "supersedes: first")).drafts
    assert (net_of_1000_kwh(), first.standing) == ("95.00", "published")
    publish(mend)
    assert (net_of_1000_kwh(), first.standing) == ("110.00", "superseded")
