import json

import pytest

from tests.tariffs.answers import request_for

GOOD = request_for("be-brugge", use="750 kWh", inputs={"dwelling": "house"})


@pytest.fixture
def file(tmp_path):
    return tmp_path / "requests.json"


def test_a_single_request_gets_a_single_answer(command, file):
    file.write_text(json.dumps(GOOD))
    answer = json.loads(command("quote", file).out)
    assert [answer[key] for key in ("currency", "net", "vat", "gross")] == ["EUR", "52.50", "11.03", "63.53"]
    (line,) = answer["lines"]
    figures = [line[key] for key in ("charge", "from", "to", "quantity", "unit", "price", "net", "vat_percent")]
    assert figures == ["heat", "2022-01-01", "2022-01-31", "750", "kWh", "0.07", "52.50", "21"]


def test_a_refused_request_keeps_its_place_in_the_list_and_fails_the_command(command, file):
    file.write_text(json.dumps([GOOD, GOOD | {"inputs": {}}, GOOD]))
    result = command("quote", file, refused=True)
    first, second, third = json.loads(result.out)
    assert first["gross"] == third["gross"] == "63.53"
    assert list(second) == ["error"]
    assert "dwelling" in second["error"]
    assert result.refusal == f"requests.json, request 2: {second['error']}"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_file_saved_on_windows_with_bare_numbers_is_read_exactly(command, file, encoding):
    file.write_text(json.dumps(GOOD).replace('"750"', "750.1"), encoding=encoding)
    assert json.loads(command("quote", file).out)["lines"][0]["quantity"] == "750.1"


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ('{\n"tariff": }', "requests.json, line 2: this is not JSON"),
        ("", "line 1: this is not JSON"),
        ('{"to": 1, "to": 2}', "the key “to” is there twice"),
        ('{"vat_percent": 1e99}', "out of range"),
        (None, "No such file"),
    ],
)
def test_an_unreadable_file_is_refused_without_any_answer(command, file, text, reason):
    if text is not None:
        file.write_text(text)
    result = command("quote", file, refused=True)
    assert reason in result.refusal
    assert result.out == ""
