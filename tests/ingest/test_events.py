"""Findings, repairs, baseline frames and the loads that are more than a level."""

import pytest

from cracktrack.ingest.files import NO_OPTIONS, File
from cracktrack.ingest.histories import histories_in
from cracktrack.ingest.readings import readings_of
from cracktrack.ingest.table import FileError, parse_table
from tests.assets import fuselage, model_of

NDI = {"kind": "inspection", "noise_mm": 1, "measures": "2a", "pod": {"a50_mm": 3, "a90_mm": 6}}
BLOCKS = '"[{""cycles"":1,""max_stress_mpa"":80,""ratio"":0}]"'


@pytest.fixture(scope="module")
def inspected():
    return model_of(fuselage(sources={"ndi": NDI}))


def read(model, text):
    entries = readings_of(model, parse_table(text, "a.csv")).entries
    return [each.observation.model_dump(exclude_none=True) for each in entries]


def test_findings_and_repairs_as_people_type_them(inspected):
    text = "cycles;half_length_mm;Found;Repair;source\n1;;No;no\n2;;TRUE;yes\n3;6;y;;ndi\n"
    assert read(inspected, text) == [
        {"cycles": 1, "source": "ndi", "found": False},
        {"cycles": 2, "source": "ndi", "found": True},
        {"cycles": 2, "repair": {}},
        {"cycles": 3, "source": "ndi", "size_mm": 12},
    ]


def test_a_file_may_hold_findings_alone(inspected):
    assert read(inspected, "cycles,found\n5,0\n") == [
        {"cycles": 5, "source": "ndi", "found": False}
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("cycles,found\n1,maybe", "line 2, column 'found': expected true or false, got 'maybe'"),
        ("cycles,size_mm,found\n1,5,no", "column 'found': should be true or left out"),
        ("cycles,size_mm,load_blocks\n1,,[{", "column 'load_blocks': expected JSON"),
        ("cycles,size_mm,load_blocks\n1,,[{}]", "column 'load_blocks': 0.cycles: is required"),
        (
            'cycles,size_mm,load_series\n1,,"{""from_cycles"":0,""stress_mpa"":[NaN]}"',
            "column 'load_series': stress_mpa.0: should be a finite number",
        ),
        ('cycles,size_mm,repair\n1,,yes\n1,,"{""size_mm"":2}"', "two different repairs at 1"),
    ],
)
def test_a_bad_cell_is_named(inspected, text, message):
    with pytest.raises(FileError, match=message):
        read(inspected, text)


def test_a_history_takes_blocks_and_refuses_a_repair_or_a_series(inspected):
    def histories(column, cell):
        text = f"cycles,size_mm,source,{column}\n0,5,visual,{cell}\n9,6,\n"
        return histories_in(inspected, File.of(text.encode(), "a.csv"), NO_OPTIONS).histories

    assert histories("load_blocks", BLOCKS)[0].load.blocks[0].max_stress_mpa == 80
    with pytest.raises(FileError, match="a history is one life"):
        histories("repair", "yes")
    with pytest.raises(FileError, match="cannot hold a load series"):
        histories("load_series", "{}")
