import pytest

from customers.imports.tables import Column, Kind, ReadOptions, TableError, open_table, parse_column_map

from .samples import CLEAN, READINGS, VALUES, refusal_of, saved


def test_headers_are_mapped_to_our_names(tmp_path):
    path = saved(tmp_path, CLEAN.replace("meter,read_at,energy", "Zähler,Time,kWh"))
    table = open_table(path, READINGS, ReadOptions(parse_column_map("meter=zähler, read_at = time,energy=kWh,")))
    assert [row.values for row in table] == VALUES


def test_a_mapped_header_takes_the_place_of_one_with_our_name(tmp_path):
    path = saved(tmp_path, "meter,read_at,energy,total,volume_flow_m3\nA,2022-01-01,1,2,3\n")
    table = open_table(path, READINGS, ReadOptions({"energy": "total"}))
    assert [row.values["energy"] for row in table] == [2]
    assert table.ignored == ["energy", "volume_flow_m3"]


@pytest.mark.parametrize(
    ("header", "mapping", "message"),
    [
        (
            "meter_id;read_at;energy",
            {},
            ", row 1: The column meter is missing. If it is 'meter_id', use --columns meter=meter_id.",
        ),
        (
            "meter,read_at,Energy (kWh)",
            {},
            ", row 1: The column energy is missing. If it is 'Energy (kWh)', use --columns 'energy=Energy (kWh)'.",
        ),
        (
            "meter,read_at,energy",
            {"volume_m3": "flow"},
            ", row 1: The column flow is missing. Add it, or name its header with --columns volume_m3=theirs.",
        ),
        (
            "meter,read_at,energy,Energy",
            {},
            ", row 1: The header 'Energy' is there twice, in columns 3 and 4. Remove one.",
        ),
        (
            "A,2022-01-01,1",
            {},
            ": There is no header with the columns meter, read_at, energy; row 1 has 'A', '2022-01-01', '1'. "
            "Add a header, or map the file's own with --columns ours=theirs.",
        ),
        (
            "meter,read_at,kwh",
            {"kwh": "energy"},
            ": --columns takes ours=theirs, and 'kwh' is none of ours: meter, read_at, energy, volume_m3.",
        ),
        ("meter,read_at,x", {"energy": "x", "volume_m3": "X"}, ": --columns uses 'X' twice."),
    ],
)
def test_headers_that_do_not_fit(tmp_path, header, mapping, message):
    with pytest.raises(TableError) as caught:
        open_table(saved(tmp_path, header), READINGS, ReadOptions(mapping))
    assert str(caught.value) == f"in.csv{message}"


@pytest.mark.parametrize(("ours", "theirs"), [("block_heating", "blok_heating"), ("unit", "unti"), ("end", "end_date")])
def test_a_near_miss_of_an_optional_column_is_not_ignored(tmp_path, ours, theirs):
    path = saved(tmp_path, f"meter,read_at,energy,{theirs}\n")
    assert refusal_of(path, [*READINGS, Column(ours, Kind.TEXT)]) == (
        f"in.csv, row 1: The header '{theirs}' looks like {ours}. "
        f"If it is, correct it or use --columns {ours}={theirs}; if not, use --columns {ours}=-."
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("energy", "--columns takes pairs of the form ours=theirs, not 'energy'."),
        ("energy=a,energy=b", "--columns names energy twice."),
    ],
)
def test_malformed_column_maps(text, message):
    with pytest.raises(TableError) as caught:
        parse_column_map(text)
    assert str(caught.value) == message
