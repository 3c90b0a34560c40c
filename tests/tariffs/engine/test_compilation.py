import pytest

from tariffs.engine.checks import run_checks
from tests.tariffs.engine.small_tariffs import bands, charge, faults, version

HEAT = charge("use", "10", "ct/kWh")
STEPS = {"steps": bands("kWh", "ct/kWh", (0, None, 1))}


@pytest.mark.parametrize(
    ("charges", "fault"),
    [
        ({"a": charge("use", "10")}, "Fill in the charge's unit"),
        ({"a": charge("use", "10", "EUR/month")}, "The units do not match"),
        ({"a": charge("monthly", "10", "EUR")}, "needs one like EUR/month"),
        ({"a": HEAT | {"quantity": "energy * energy"}}, "wherever a period is cut"),
        ({"a": HEAT | {"when": "energy > 0"}}, "depends on a period's use"),
        ({"a": HEAT | {"note": "See {nothing}."}}, "There is no name nothing"),
        ({"a": HEAT | {"replaces": ["b"]}}, "There is no charge b"),
        ({"a": HEAT | {"replaces": ["b"]}, "b": HEAT | {"replaces": ["a"]}}, "in a circle"),
        ({"a": charge("bill_end", "amount(a)")}, "in a circle: a → a"),
        ({"a": charge("month_end", "amount(b)"), "b": charge("year_end", "1", "EUR")}, "not known yet"),
        ({"a": charge("use", "blocks(steps)")}, "write zones"),
        ({"a": charge("use", "2 * zones(steps)")}, "whole price"),
        ({"a": charge("month_end", "zones(steps)", quantity="energy")}, "billed by use"),
        ({"advance": HEAT}, "The name advance is taken"),
    ],
)
def test_a_charge_that_cannot_be_billed_is_refused_before_any_run(charges, fault):
    assert fault in faults(tables=STEPS, charges=charges)


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        ({"to": "2019-12-31"}, "ends before it starts"),
        ({"profile": ["1"] * 11}, "twelve weights"),
        ({"profile": ["0"] * 12}, "above zero"),
        ({"parameters": {"energy": {"value": "1"}}}, "The name energy is taken"),
        ({"parameters": {"a": {"value": "1", "formula": "2"}}}, "exactly one of"),
        ({"parameters": {"a": {"formula": "b"}, "b": {"formula": "a"}}}, "in a circle: a → b → a"),
        ({"inputs": {"capacity_kwth": {"unit": "MW"}}}, "a number in kWth"),
        ({"inputs": {"a": {"type": "flag", "default": "perhaps"}}}, "neither yes nor no"),
        ({"inputs": {"a": {"type": "choice"}}}, "lists choices"),
    ],
)
def test_a_senseless_version_is_refused(content, fault):
    assert fault in faults(**content)


def test_every_fault_is_reported_once_at_its_source():
    parameters = {"a": {"formula": "gas"}, "b": {"formula": "a"}, "c": {"formula": "oil"}}
    assert faults(parameters=parameters).splitlines() == [
        "parameter a, formula: There is no name gas.",
        "parameter c, formula: There is no name oil.",
    ]


def test_a_worked_example_passes_or_says_what_came_out():
    example = {"label": "January", "energy": "100", "formula": "gross", "expect": "12.10"}
    checks = [example | {"vat_percent": "21"}, example | {"vat_percent": "9"}, example]
    right, wrong, incomplete = run_checks(version(charges={"heat": HEAT}, checks=checks))
    assert (right.passed, wrong.passed, incomplete.passed) == (True, False, False)
    assert str(wrong) == "“January” expects 12.10. It comes out at 10.90."
    assert "needs a VAT percentage" in str(incomplete)
