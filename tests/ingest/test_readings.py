from datetime import UTC, datetime

import pytest

from cracktrack.ingest.readings import describe_lines, readings_of
from cracktrack.ingest.table import FileError, parse_table
from tests.assets import fuselage, model_of, panel

TOTAL_LENGTH = {"kind": "crack_size", "noise_mm": 1, "measures": "2a"}


@pytest.fixture(scope="module")
def plate():
    return model_of(fuselage())


@pytest.fixture(scope="module")
def two_sources():
    return model_of(fuselage(sources={"camera": TOTAL_LENGTH}))


@pytest.fixture(scope="module")
def gauged():
    return model_of(panel())


def read(model, text, *sources):
    return readings_of(model, parse_table(text, "a.csv"), sources)


def documents(readings):
    return [entry.observation.model_dump(exclude_none=True) for entry in readings.entries]


def test_readings_are_sorted_and_repeats_dropped(plate):
    readings = read(plate, "cycles,size_mm\n200,11\n100,10\n200.0,11\n")
    assert [entry.line for entry in readings.entries] == [3, 2]
    assert readings.notes == ("skipped line 4, repeating an earlier reading",)


def test_a_change_of_load_is_no_empty_frame(gauged):
    readings = read(gauged, "cycles,S01,load_max_force_n,load_ratio\n5,,36000,0\n9,531,37000,0\n")
    assert documents(readings) == [
        {"cycles": 5, "load": {"max_force_n": 36000, "ratio": 0}},
        {"cycles": 9, "load": {"max_force_n": 37000, "ratio": 0}},
        {"cycles": 9, "source": "fbg", "microstrain": {"S01": 531}},
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("load_max_stress_mpa\n5,,80", "line 2: load_ratio: is required"),
        ("load_ratio\n5,,0", "line 2: load: give exactly one of"),
        ("load_max_stress_mpa,load_ratio\n5,,80,2", "line 2, column 'load_ratio'"),
        ("load_max_stress_mpa,load_ratio\n5,,80,0\n5,,81,0", "two different changes of load"),
    ],
)
def test_a_bad_change_of_load_is_explained(plate, text, message):
    with pytest.raises(FileError, match=message):
        read(plate, f"cycles,size_mm,{text}\n")


def test_ids_tell_apart_measurements_at_one_count(plate):
    readings = read(plate, "cycles,size_mm,id\n100,10.2,b\n100,10.1,a\n")
    assert [row["size_mm"] for row in documents(readings)] == [10.1, 10.2]


def test_what_is_not_used_is_noted(plate):
    readings = read(plate, "Specimen,cycles,size_mm,note\n7,100,10,ok\n7,200,,lost\n")
    assert documents(readings) == [{"source": "visual", "cycles": 100, "size_mm": 10}]
    assert readings.notes == (
        "ignored the column 'Specimen'",
        "ignored the column 'note'",
        "skipped line 3, with no reading",
    )


def test_a_time_with_an_offset_is_kept(plate):
    readings = read(plate, "time,cycles,size_mm\n2026-01-31T13:00:00+01:00,1,10\n,2,10\n")
    times = [entry.observation.time for entry in readings.entries]
    assert times == [datetime(2026, 1, 31, 12, tzinfo=UTC), None]


@pytest.mark.parametrize("time", ["2026-01-31 12:00", "01/02/2026", "12.5"])
def test_any_other_time_is_left_out_and_not_guessed(plate, time):
    readings = read(plate, f"time,cycles,size_mm\n{time},1,10\n")
    assert readings.entries[0].observation.time is None
    assert readings.notes[0].startswith("ignored the time column")


@pytest.mark.parametrize(
    ("column", "source", "size_mm"),
    [
        ("size_mm", "visual", 10),
        ("size_mm", "camera", 10),
        ("half_length_mm", "visual", 10),
        ("half_length_mm", "camera", 20),
    ],
)
def test_a_half_length_is_put_in_the_sources_measure(two_sources, column, source, size_mm):
    expected = [{"source": source, "cycles": 1, "size_mm": size_mm}]
    assert documents(read(two_sources, f"cycles,{column}\n1,10\n", source)) == expected
    assert documents(read(two_sources, f"cycles,{column},source\n1,10,{source}\n")) == expected


def test_a_rows_own_source_comes_before_the_option(two_sources):
    readings = read(two_sources, "cycles,size_mm,source\n1,10,Visual\n2,20,\n", "camera")
    assert [row["source"] for row in documents(readings)] == ["visual", "camera"]


def test_a_row_may_hold_a_frame_and_a_size(gauged):
    text = "cycles,s01,S02,size_mm,frame_force_n\n1,530,NaN,,17500\n2,,,10,\n3,531,640,11,\n"
    assert documents(read(gauged, text)) == [
        {
            "source": "fbg",
            "cycles": 1,
            "microstrain": {"S01": 530, "S02": None},
            "frame_force_n": 17500,
        },
        {"source": "visual", "cycles": 2, "size_mm": 10},
        {"source": "fbg", "cycles": 3, "microstrain": {"S01": 531, "S02": 640}},
        {"source": "visual", "cycles": 3, "size_mm": 11},
    ]


def test_a_row_may_state_its_own_noise(gauged):
    text = "cycles,S01,size_mm,noise_mm,noise_microstrain\n1,530,10,0.2,4\n2,,11,,\n"
    readings = read(gauged, text)
    assert documents(readings) == [
        {"source": "fbg", "cycles": 1, "microstrain": {"S01": 530}, "noise_microstrain": 4},
        {"source": "visual", "cycles": 1, "size_mm": 10, "noise_mm": 0.2},
        {"source": "visual", "cycles": 2, "size_mm": 11},
    ]
    assert readings.notes == ()
    with pytest.raises(FileError, match=r"line 2.*noise_mm.*greater than"):
        read(gauged, "cycles,size_mm,noise_mm\n1,10,0\n")


def test_sizes_are_refused_where_a_column_gives_another_unit(gauged):
    assert len(read(gauged, "cycles,size_mm,unit\n1,10,mm\n").entries) == 1
    with pytest.raises(FileError, match=r"line 2.*'in'"):
        read(gauged, "cycles,size_mm,unit\n1,0.4,in\n")


def test_a_frame_that_lost_every_gauge_still_counts(gauged):
    assert documents(read(gauged, "cycles,S01\n5,\n")) == [
        {"source": "fbg", "cycles": 5, "microstrain": {"S01": None}}
    ]


@pytest.mark.parametrize("column", ["S2", "SO2", "S21", "S002", "S02x", "gauge S02", "S02 (mV)"])
def test_a_misspelt_gauge_is_refused(gauged, column):
    with pytest.raises(FileError, match=r"line 1: unknown gauge .* S01, S02"):
        read(gauged, f"cycles,S01,{column}\n1,530,640\n")


@pytest.mark.parametrize("column", ["temperature", "T01", "sample", "s", "S01 status"])
def test_an_unrelated_column_is_not_taken_for_a_gauge(gauged, column):
    notes = read(gauged, f"cycles,S01,{column}\n1,530,20\n").notes
    assert notes == (f"ignored the column {column!r}",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("cycles,gap_in\n1,2\n", "line 1: expected the columns 'cycles' and 'size_mm'; found"),
        ("Row,size_mm\n1,2\n", "line 1: expected the columns 'cycles'"),
        ("cycles,size_mm\n", "no readings"),
        ("cycles,size_mm\n1,10\n,11\n", "line 3, column 'cycles': expected a number"),
        ("cycles,size_mm\n-1,10\n", "line 2, column 'cycles': should be greater"),
        ("cycles,half_length_mm\n1,-10\n", "line 2, column 'half_length_mm': should be greater"),
        ("cycles,size_mm,source\n1,10,eye\n", "line 2, column 'source': unknown source 'eye'"),
        ("cycles,size_mm\n1,10\n2,11\n1,12\n", "lines 2 and 4: .* readings from 'visual' at 1 "),
        ("cycles,size_mm,id\n1,10,a\n2,11,a\n", "lines 2 and 3: .* with id 'a'"),
        ("specimen,cycles,size_mm\n1,0,9\n1,5,10\n2,7,10\n", "'specimen' has 2 .* lines 2, 4"),
    ],
)
def test_a_bad_file_is_explained(plate, text, message):
    with pytest.raises(FileError, match=message):
        read(plate, text)


@pytest.mark.parametrize(
    ("sources", "message"),
    [
        ((), "any of 'visual', 'camera'; give --source"),
        (("eye",), "--source: unknown source 'eye'"),
        (("visual", "camera"), "give --source once"),
    ],
)
def test_the_source_is_never_guessed(two_sources, sources, message):
    with pytest.raises(FileError, match=message):
        read(two_sources, "cycles,size_mm\n1,10\n", *sources)


def test_a_source_of_the_wrong_kind_is_refused(gauged):
    with pytest.raises(FileError, match="'fbg' takes strain readings, and the file has none"):
        read(gauged, "cycles,size_mm\n1,10\n", "fbg")
    with pytest.raises(FileError, match="line 2: source 'visual' takes crack_size readings only"):
        read(gauged, "cycles,S01,source\n1,530,visual\n")


def test_gauges_need_a_strain_source():
    with pytest.raises(FileError, match="no source of kind 'strain'"):
        read(model_of(panel(sources={"fbg": None})), "cycles,S01\n1,530\n")


def test_a_long_list_of_lines_is_cut_short():
    assert describe_lines(range(1, 14)) == "lines 1, 2, 3, 4, 5, 6, 7, 8, 9, 10 and 3 more"
