import pytest

from tariffs.errors import RefusedError
from tariffs.models import Tariff
from tariffs.queries.versions import spec_of
from tests.tariffs.village import VILLAGE, with_second


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("supplier: nl", "supplier: nowhere", 3, "There is no supplier nowhere"),
        ("name: Village heat", "code: again", 2, "code is on line 1 already"),
        ("from: 2022-01-01", "from: 1-1-2022", 6, "is not a date"),
        ("from: 2022-01-01", "based_on: older", 6, "No version above is named older"),
        ("7.50", "7,50", 10, "Decimals take a point"),
        ("ct/kWh", "ct/kwh", 10, "Did you mean kWh?"),
        ("key_unit", "key_units", 14, "Did you mean key_unit?"),
        ("        unit: EUR", "\tunit: EUR", 15, "cannot start any token"),
        ("from: 50", "from: 51", 18, "There is a gap from 50 to 51"),
        ("price: rate", "price: rat", 20, "Did you mean rate?"),
        ("billed: use, ", "", 20, "This is missing"),
        ("energy: 0", "formula: nett", 23, "Did you mean net?"),
    ],
)
def test_a_fault_is_placed_on_its_line_and_nothing_is_stored(imported, old, new, line, cause):
    with pytest.raises(RefusedError) as refusal:
        imported(VILLAGE.replace(old, new))
    assert str(refusal.value).startswith(f"village.yaml, line {line}")
    assert cause in str(refusal.value)
    assert not Tariff.objects.filter(code="village").exists()


@pytest.mark.parametrize(
    ("old", "new"),
    [("7.50", "4,793.09"), ("price: rate", "unit: ct/kWh, price: 0,5 * rate"), ("label: Heat", "label: Heat, metered")],
)
def test_a_comma_between_braces_does_not_silently_cut_a_value_short(imported, old, new):
    with pytest.raises(RefusedError, match=r"village\.yaml, line"):
        imported(VILLAGE.replace(old, new))


@pytest.mark.parametrize(("text", "cause"), [("", "the file is empty"), ("- a list", "starts with keys")])
def test_something_that_is_no_tariff_is_refused(imported, text, cause):
    with pytest.raises(RefusedError, match=cause):
        imported(text)


def test_a_version_based_on_another_changes_only_what_it_names(imported):
    text = with_second("2022-07-01", "charges: {fee: ~}").replace("    inputs:", "    to: 2022-06-30\n    inputs:")
    first, second = map(spec_of, imported(text).drafts)
    assert [(str(item.value), item.unit) for item in (*first.parameters, *second.parameters)] == [
        ("7.50", "ct/kWh"),
        ("9", "ct/kWh"),
    ]
    assert (second.tables, second.end_date) == (first.tables, None)
    assert [charge.name for charge in second.charges] == ["heat"]
