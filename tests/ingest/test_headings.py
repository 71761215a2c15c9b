"""Names, units and times as people write them, and the options for what a file leaves open."""

import re

import pytest

from cracktrack.ingest.files import FileError
from cracktrack.ingest.histories import histories_in
from cracktrack.ingest.options import OptionError, read_options
from cracktrack.ingest.reader import open_readings
from tests.assets import fuselage, model_of, panel
from tests.ingest.saved import file_of, records, sizes
from tests.tracking.gratings import fbg_panel

USAGE = {"cycles_per_day": 24, "start_time": "2026-01-01T00:00:00Z"}
HALF = model_of(fuselage(usage=USAGE))
TOTAL = model_of(
    fuselage(sources={"visual": {"kind": "crack_size", "noise_mm": 1, "measures": "2a"}})
)
GAUGED = model_of(panel(sources={"visual": None}))


@pytest.mark.parametrize(
    ("header", "cycles", "of_half", "of_total"),
    [
        ("Cycles,Crack length (in)", 3, 50.8, 50.8),
        ("N,a [mm]", 3, 2, 4),
        ("N,2a (mm)", 3, 1, 2),
        ("No. of cycles,Half crack length / cm", 3, 20, 40),
        ("cycle_count,total_length_in", 3, 25.4, 50.8),
        ("N (x1000),size in m", 3000, 2000, 2000),
        ("kilocycles,CRACK SIZE (mils)", 3000, 0.0508, 0.0508),
        ("cycles,size_mm\n-,-", 3, 2, 2),
        ("Cycles,a\n-,in", 3, 50.8, 101.6),
        ("Cycles (segments),Risslänge (µm)", 1.5, 0.002, 0.002),
    ],
)
def test_a_heading_gives_the_unit_and_the_measure(header, cycles, of_half, of_total):
    assert sizes(HALF, f"{header}\n3,2\n") == [(cycles, of_half)]
    assert sizes(TOTAL, f"{header}\n3,2\n") == [(cycles, of_total)]


@pytest.mark.parametrize(
    ("content", "cause", "options", "expected"),
    [
        ("N,a\n3,2", "'a' has no unit", {"length_unit": "in"}, (3, 50.8)),
        ("N,a (ft)\n3,2", "has the unit 'ft'", {"column": ["a (ft)=a (mm)"]}, (3, 2)),
        ('N,a (mm)\n"1,234",2', "could be 1.234 or 1234", {"decimal_mark": "."}, (1234, 2)),
        ("N,Gap (in)\n3,2", "expected the columns", {"column": ["gap=a"]}, (3, 50.8)),
        ("3,2\n", "found no header", {"column": ["#1=cycles", "#2=size_mm"]}, (3, 2)),
        ("N,a (mm),a (in)\n3,2,9", "are both", {"column": ["#3=ignore"]}, (3, 2)),
        ("N,size_mm\n-,in\n3,2", "as both", {"column": ["size_mm=size (in)"]}, (3, 50.8)),
        ("Cycles in thousands\nN,a (mm)\n3,2", "multiples", {"column": ["N=N (k)"]}, (3000, 2)),
        ("Cycles,Total cycles,a (mm)\n3,9,2", "differ", {"column": ["#2=cycles"]}, (9, 2)),
        ("Coupon,N,a (mm)\n1,3,2\n2,4,", "2 different", {"column": ["#1=ignore"]}, (3, 2)),
        ("Time,a (mm)\n2026-01-01 05:00,2", "no time zone", {"time_zone": "Europe/Rome"}, (4, 2)),
        ("Date (UTC),a (mm)\n02/01/2026,2", "day or its month", {"date_order": "dmy"}, (24, 2)),
        ("Time (h),a (mm)\n2,2", "--start-time", {"start_time": "2026-01-02T00:00Z"}, (26, 2)),
    ],
)
def test_what_is_open_is_named_and_an_option_settles_it(content, cause, options, expected):
    with pytest.raises(FileError, match=re.escape(cause)):
        sizes(HALF, content)
    assert sizes(HALF, content, **options) == [expected]


@pytest.mark.parametrize(
    "content",
    [
        "time;a (mm)\n2026-01-13T16:00:00+01:00;2",
        "Date;Time (UTC);a (mm)\n13.01.2026;15:00:00;2",
        "Timestamp (UTC);a (mm)\n1/13/2026 3:00 PM;2",
        "UTC;a (mm)\n13 Jan 2026 15:00;2",
        "Time (UTC-8);a (mm)\n2026-01-13 07:00;2",
        "Time;a\nGMT+05:30;mm\n2026-01-13 20:30;2",
        "unix_time;a (mm)\n1768316400;2",
        "Epoch (ms);a (mm)\n1768316400000;2",
    ],
)
def test_a_time_in_any_usual_form(content):
    assert sizes(HALF, content) == [(12 * 24 + 15, 2)]


def test_a_time_that_the_clocks_pass_twice_is_refused():
    with pytest.raises(FileError, match=r"line 2.*the clocks of Europe/Rome change"):
        sizes(HALF, "Time,a (mm)\n2026-10-25 02:30,2", time_zone="Europe/Rome")


@pytest.mark.parametrize("joint", ["N,a (in)", "N,2a (mm)", "-,in"])
def test_other_units_further_down_stop_the_file_and_are_no_mere_bad_row(joint):
    with pytest.raises(FileError, match="line 3: other headings or units begin here"):
        list(open_readings(HALF, file_of(f"N,a (mm)\n1,10\n{joint}\n2,0.5\n")))


def test_the_title_of_a_wide_table_must_agree_with_the_sources_measure():
    file = file_of("Crack length 2a (mm)\ncycles,A1,A2\n0,20,21\n100,22,24\n")
    with pytest.raises(FileError, match="line 1 gives the sizes as 2a"):
        histories_in(HALF, file, read_options())
    assert histories_in(TOTAL, file, read_options()).histories[0].size_mm == (20, 22)


def test_2a_is_not_halved_for_a_crack_with_one_tip():
    edge = model_of(fuselage(structure={"kind": "edge_crack", "width_mm": 200}))
    with pytest.raises(FileError, match="has one tip"):
        sizes(edge, "N,Total crack length (mm)\n3,2")


def test_gauges_force_and_temperature_come_in_their_own_units():
    header = "N,S01 (mm/m),s02 [%],Ch 3,Temp (°F),Frame force (kN)"
    (frame,) = records(GAUGED, f"{header}\n3,0.5,0.06,700,68,35", column=["Ch 3=S03"])
    assert frame["microstrain"] == {"S01": 500, "S02": 600, "S03": 700}
    assert (frame["temperature_c"], frame["frame_force_n"]) == (20, 35_000)


def test_bare_wavelengths_do_not_pass_for_strain():
    model, content = model_of(fbg_panel()), "N,S01,S02\n3,1520.6,1524.7"
    with pytest.raises(FileError, match="--gauge-unit"):
        records(model, content)
    (frame,) = records(model, content, gauge_unit="nm")
    assert frame["wavelength_nm"] == {"S01": 1520.6, "S02": 1524.7}


@pytest.mark.parametrize(
    "options",
    [
        {"length_unit": "furlong"},
        {"encoding": "unicode_escape"},
        {"encoding": "rot13"},
        {"time_zone": "../etc"},
        {"column": ["no meaning"]},
        {"column": ["A=cycles", "A=ignore"]},
    ],
)
def test_a_bad_option_is_named(options):
    with pytest.raises(OptionError, match=f"^{next(iter(options))}: "):
        read_options(**options)
