"""Real loggers' files. None holds a crack, so a column map gives their channels to gauges.

The expected numbers were read off the files' text, or follow from the signal that a file holds.
"""

import math

import pytest

from tests.assets import model_of, panel
from tests.ingest.saved import records

USAGE = {"cycles_per_day": 86_400, "start_time": "2000-01-01T00:00:00Z"}
MODEL = model_of(panel(usage=USAGE, sources={"visual": None}))

# A file, its channels, its count of rows, and the time and values of its first and last.
EXPORTS = {
    "toa5_hourly.dat": (
        ["BattV", "AirT_C(42)", "RelHumid_Avg(3)"],
        3,
        ("2021-06-18T21:00:00Z", 13.23, 26.29, 49.31),
        ("2021-06-18T23:00:00Z", 13.36, 23.64, 63.28),
    ),
    "toa5_daily.dat": (
        ["BattV_Min", "PTemp_C_Max"],
        2,
        ("2021-06-19T00:00:00Z", 12.99, 39.16),
        ("2021-06-20T00:00:00Z", 12.96, 40.91),
    ),
    "lvm_short.lvm": (
        ["Excitation (Trigger)", "Response (Trigger)"],
        10,
        ("2013-02-19T09:51:40.727189Z", 0.914018, 1.204792),
        ("2013-02-19T09:51:40.727541Z", 0.680572, 1.212775),
    ),
    "lvm_multi_time_column.lvm": (
        ["Voltage", "Acceleration"],
        3,
        ("2016-08-23T10:45:47.035255Z", -0.035229, 0.532608),
        ("2016-08-23T10:45:47.035294Z", -0.034191, 0.467541),
    ),
    "lvm_with_comments.lvm": (
        ["Pressão ABS. (MPa)", "Volume (ml)"],
        9,
        ("2020-08-07T09:47:02.101084Z", 1.833787, 0),
        ("2020-08-07T09:47:11.824359Z", 1.717152, 89.8217),
    ),
    "lvm_with_empty_fields.lvm": (
        ["Dev0/Ai0", "Dev0/Ai2", "Dev0/Ai0 1"],
        7,
        ("2016-08-11T15:37:48.375000Z", -0.011923, 7.254639, -0.011923),
        ("2016-08-11T15:37:48.381000Z", -0.020074, 7.254639, -0.020074),
    ),
    "raw_timestamps.tdms": (
        ["Untitled"],
        128,
        ("2024-01-24T01:48:43.068614Z", 0),
        ("2024-01-24T01:48:43.195614Z", math.sin(2 * math.pi * 127 / 128)),
    ),
}


def frames(path, channels, **options):
    column = [f"{name}={gauge} (µε)" for name, gauge in zip(channels, MODEL.gauges, strict=False)]
    read = records(MODEL, path.read_bytes(), column=column, time_zone="UTC", **options)
    return [(each["time"], *each["microstrain"].values()) for each in read]


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_gives_its_numbers_and_times(reference_data, name):
    channels, count, *ends = EXPORTS[name]
    read = frames(reference_data / "formats" / name, channels)
    assert len(read) == count
    for found, (time, *values) in zip((read[0], read[-1]), ends, strict=True):
        assert found[0] == time
        assert found[1:] == pytest.approx(values, rel=1e-12)


def test_every_sample_of_the_tdms_file_lies_on_its_sine(reference_data):
    read = frames(reference_data / "formats" / "raw_timestamps.tdms", ["Untitled"])
    sine = [math.sin(2 * math.pi * sample / 128) for sample in range(128)]
    assert [value for _, value in read] == pytest.approx(sine, abs=1e-12)


@pytest.mark.parametrize("options", [{}, {"encoding": "cp1252"}])
def test_the_mts_file_gives_the_block_that_has_times(reference_data, options):
    path = reference_data / "formats" / "mts793_specimen_de.dat"
    read = frames(path, ["Ch 1 Weg", "Ch 1 Prüfkraft"], **options)
    lines = [line.split("\t") for line in path.read_text("cp1252").replace(",", ".").splitlines()]
    written = [(float(cells[3]), float(cells[4])) for cells in lines if cells[0] == "45364"]
    assert len(written) > 300
    assert [each[1:] for each in read] == written
    assert read[0][0].startswith("2024-03-13T09:23:15.893")  # day 45364, and 0.39115617 of it


def test_no_export_is_left_out(reference_data):
    names = {path.name for path in (reference_data / "formats").iterdir()}
    assert names - {"README.md", "SOURCES.tsv"} == {*EXPORTS, "mts793_specimen_de.dat"}
