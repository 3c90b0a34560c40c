import pytest

from tariffs.models import TariffVersion
from tests.tariffs.samples.random_requests import TARIFFS
from tests.tariffs.village import VILLAGE


@pytest.mark.parametrize("code", TARIFFS)
def test_a_sample_exported_and_imported_is_the_same_tariff_in_draft(command, tmp_path, code):
    file = tmp_path / "exported.yaml"
    file.write_text(exported := command("export_tariff", code).out, encoding="utf-8")

    assert all(line.endswith(": unchanged.") for line in command("import_tariff", file).out.splitlines())
    assert "not ready" not in command("import_tariff", file, "--code", "copy").out
    assert command("export_tariff", "copy").out == exported.replace(f"code: {code}\n", "code: copy\n")
    assert {version.state for version in TariffVersion.objects.filter(tariff__code="copy")} == {"draft"}


def test_an_import_says_which_worked_example_does_not_come_out(command, tmp_path):
    file = tmp_path / "village.yaml"
    file.write_text(VILLAGE.replace("expect: 20.00", "expect: 21.00"))
    assert command("import_tariff", file).out.splitlines() == [
        "village first: draft, not ready to publish:",
        "  The check “A month without use” expects 21.00. It comes out at 20.00.",
    ]


def test_loading_the_samples_again_adds_nothing(command):
    assert command("load_samples").out == "The samples are there already.\n"
