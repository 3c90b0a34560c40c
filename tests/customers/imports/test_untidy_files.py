"""Every form of a file gives the same stored data as the clean one."""

import csv
import io
from datetime import UTC, date, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest
from django.db import transaction
from xlsxwriter import Workbook

from customers.models import ConnectionFacts, Contract, Customer, Meter, Reading
from tariffs.engine.units import convert, parse_unit
from tariffs.models import SeriesValue
from tests.business import contract_row

ZONE = ZoneInfo("Europe/Amsterdam")
CONTRACT = {"name": "Åsa Müller, Café €", "start": date(2022, 3, 14), "meter_installed": datetime(2022, 3, 4, 9, 30)}
CLEAN = {
    "contracts": [
        contract_row("A", "nl-small", **CONTRACT, business=True, capacity_kwth=Decimal("1200.5"), bivalent=False),
        contract_row("B", "nl-small", **CONTRACT, business=False, capacity_kwth=Decimal(750), bivalent=True),
    ],
    "readings": [
        {"meter": "00123", "read_at": date(2022, 3, 4), "energy": Decimal("1200.5"), "unit": "kWh"},
        {"meter": "00123", "read_at": datetime(2022, 10, 14, 6, 30), "energy": Decimal(25000), "unit": "kWh"},
        {"meter": "Köln-1", "read_at": date(2022, 12, 31), "energy": Decimal(1250000), "unit": "kWh"},
    ],
    "series": [
        {"at": datetime(2022, 3, 4, 6), "value": Decimal("-3.5")},
        {"at": datetime(2022, 10, 14, 7), "value": Decimal("1200.25")},
    ],
}


def spelled(value, day="%Y-%m-%d", clock=" %H:%M", marks=("", "."), flags=("no", "yes"), zone=None):
    match value:
        case bool():
            return flags[value]
        case Decimal():
            return f"{value:,f}".translate({ord(","): marks[0], ord("."): marks[1]})
        case datetime() if zone:
            return value.replace(tzinfo=ZONE).astimezone(zone).isoformat().replace("+00:00", "Z")
        case datetime():
            return value.strftime(day + clock)
        case date():
            return value.strftime(day)
    return value


def text(delimiter=",", encoding="utf-8", arrange=lambda lines: lines, **spelling):
    def save(rows):
        lines = [list(rows[0]), *([spelled(value, **spelling) for value in row.values()] for row in rows)]
        csv.writer(file := io.StringIO(), delimiter=delimiter).writerows(arrange(lines))
        return file.getvalue().encode(encoding)

    return save


def workbook(rows):
    with Workbook(file := io.BytesIO(), {"default_date_format": "dd/mm/yyyy hh:mm"}) as book:
        sheet = book.add_worksheet()
        for number, line in enumerate([["Export"], [], list(rows[0]), *(row.values() for row in rows)]):
            sheet.write_row(number, 1, line)
    return file.getvalue()


FORMS = {
    **{name: text(encoding=name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "semicolons": text(";"),
    "tabs": text("\t"),
    "decimal commas": text(";", marks=("", ",")),
    "quoted decimal commas": text(marks=("", ",")),
    **{f"thousands {marks}": text(";", marks=marks) for marks in (".,", ",.", " ,", "\u00a0,")},
    **{day: text(day=day) for day in ("%d-%m-%Y", "%d/%m/%Y", "%d.%m.%Y", "%d.%m.%y", "%Y%m%d", "%d %b %Y")},
    "Swedish time": text(clock=" kl. %H.%M"),
    "ISO time": text(clock="T%H:%M:%S"),
    "ISO time with an offset": text(zone=ZONE),
    "ISO time in UTC": text(zone=UTC),
    "workbook": workbook,
    "capital headers": text(arrange=lambda lines: [[name.upper() for name in lines[0]], *lines[1:]]),
    "title rows": text(arrange=lambda lines: [["Export"], ["Made", "today"], [], *lines]),
    "empty rows": text(arrange=lambda lines: [one for line in lines for one in (line, [], [""] * len(line))]),
    "repeated headers": text(arrange=lambda lines: [one for line in lines[1:] for one in (lines[0], line)]),
    "reversed rows": text(arrange=lambda lines: [lines[0], *lines[:0:-1]]),
    "reversed columns": text(arrange=lambda lines: [line[::-1] for line in lines]),
    **{pair: text(flags=pair.split("/")) for pair in ("nee/ja", "Nein/Ja", "NEJ/JA", "false/true", "0/1")},
}


def stored():
    return [
        list(Customer.objects.values_list("number", "name", "business", "postcode")),
        sorted(Contract.objects.values_list("connection__code", "customer__number", "start_date")),
        sorted(ConnectionFacts.objects.values_list("connection__code", "capacity_kwth", "bivalent")),
        list(Meter.objects.values_list("number", "unit", "installed_at")),
        sorted(
            (one.meter.number, one.read_at, convert(one.energy, parse_unit(one.unit), parse_unit("kWh")))
            for one in Reading.objects.all()
        ),
        list(SeriesValue.objects.filter(series__name="outdoor_temperature").values_list("start_date", "hour", "value")),
    ]


@pytest.fixture
def result_of(business, tmp_path):
    business.contracts([contract_row("X", meter="00123"), contract_row("Y", meter="Köln-1")])

    def result(kind, content):
        (path := tmp_path / "sample").write_bytes(content)
        with transaction.atomic():
            out = business.command(f"import_{kind}", *["outdoor_temperature"] * (kind == "series"), path).out
            assert f"{len(CLEAN[kind])} new" in out
            data = stored()
            transaction.set_rollback(True)
        return data

    return result


@pytest.mark.parametrize("kind", CLEAN)
def test_every_form_gives_the_data_of_the_clean_file(result_of, kind):
    clean = result_of(kind, text()(CLEAN[kind]))

    assert [name for name, save in FORMS.items() if result_of(kind, save(CLEAN[kind])) != clean] == []


@pytest.mark.parametrize("save", [text(), workbook])
def test_units_may_change_from_row_to_row_and_meters_lose_their_zeros(result_of, save):
    changes = [
        {"meter": 123, "energy": Decimal(1200500), "unit": "WH"},
        {"meter": 123, "energy": Decimal(90), "unit": "gj"},
        {"energy": Decimal(1250), "unit": "mwh"},
    ]
    rows = [row | change for row, change in zip(CLEAN["readings"], changes, strict=True)]

    assert result_of("readings", save(rows)) == result_of("readings", text()(CLEAN["readings"]))
