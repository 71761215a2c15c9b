"""Each format, in a file that is written here from its description."""

import json
import re
from datetime import datetime

import pytest

from cracktrack.ingest.files import File, FileError, Limits, TooLargeError
from cracktrack.ingest.reader import BadRow, open_readings
from tests.assets import estimate_after, fuselage, model_of, panel
from tests.ingest.saved import file_of, records, sizes, tdms, workbook
from tests.tracking.gratings import CHANNELS, GAUGES, fbg_panel, wavelengths_nm

PLATE = model_of(fuselage())
USAGE = {"cycles_per_day": 2400, "start_time": "2026-01-01T00:00:00Z"}
TIMED = model_of(panel(usage=USAGE, sources={"visual": None}))

SIZES = [(100, 10.5), (200, 11.25), (1500, 12.7)]
HEADER = ("Cycles", "Crack length (mm)")


def lines(form, rows=SIZES, mark="."):
    return "".join(form.format(*row).replace(".", mark) + "\r\n" for row in rows)


def lvm(*segments, names="X_Value\tCycles\tCrack length\tComment"):
    head = "LabVIEW Measurement\t\nSeparator\tTab\nDecimal_Separator\t,\n***End_of_Header***\n"
    segment = f"\nChannels\t2\nY_Unit_Label\t\t{{}}\n***End_of_Header***\n{names}\n{{}}"
    return head + "".join(segment.format(u, lines("\t{}\t{}", r, ",")) for u, r in segments)


def mts_block(names, units, rows):
    return f"\nData Acquisition\t\t\tTime:\t1.5\ts\n{names}\n{units}\n{rows}"


TOA5 = '"TOA5","Rig","CR6"\n"TIMESTAMP","RECORD",{}\n"TS","RN",{}\n"","","Smp","Avg"\n'
CATMAN = "HBM_CATMAN_DATAFILE_40\n\n01.01.2026\n12:00\n\nCHANNELS: 2\nSEPARATOR: 9\nMAXLINES: 3\n\n"
FILES = {
    "xlsx": workbook(Notes=[["Rig 4"]], Data=[["Test 7"], [], HEADER, *SIZES]),
    "tdms": tdms({"N": ("", [100, 200, 1500]), "a": ("mm", [10.5, 11.25, 12.7])}, "f4", 2),
    "jsonl": "".join(json.dumps({"cycles": n, "size_mm": a}) + "\n" for n, a in SIZES),
    "json": json.dumps([dict(zip(HEADER, row, strict=True)) for row in SIZES]),
    "lvm": lvm(("mm", SIZES[:2]), ("mm", SIZES[2:])),
    "toa5": TOA5.format('"Cycles","Size_Avg"', '"","mm"')
    + lines('"2026-01-01 00:00:00",0,{},{}')
    + '"2026-01-01 01:00:00",0,1600,"NAN"\n"2026-01-01 02:00:00",1,1700,-7999\n',
    "mts793": "MTS793|MPT|ENU|1|2|.|/|:|1|0|0|A\n"
    + mts_block("Axial Count\tTotal Cycles\tCrack Length", "segments\tcycles\tmm", "2\t100\t10.5\n")
    + mts_block("Crack Length\tTotal Cycles", "mm\tcycles", lines("{1}\t{0}", SIZES[1:])),
    "catman": (
        f"{CATMAN}Zyklen\tRisslänge\n\tmm\nT0 =x\tT0 =x\n\n" + lines("{}\t{}", mark=",")
    ).encode("cp1252"),
    "tsv": "\ufeffFile Path: C:\\Tests\nTest: 7\n\n\nCycleCount \tCrack Size \ncount\tmm\n"
    + lines("{}\t{}"),  # MTS TestSuite
    "csv": "\ufeffGesamtzyklen;Risslänge(8800 (0,3):DCPD) (mm);\n"
    + lines("{};{};", mark=","),  # Instron WaveMatrix
}


@pytest.mark.parametrize("kind", FILES)
def test_each_format_gives_the_same_readings(kind):
    assert sizes(PLATE, FILES[kind]) == SIZES
    assert open_readings(PLATE, file_of(FILES[kind])).report().format == kind


@pytest.mark.parametrize("kind", FILES)
def test_a_file_that_is_cut_anywhere_gives_readings_or_a_message(kind):
    content = file_of(FILES[kind]).start(-1)
    refusals = 0
    for length in range(0, len(content), max(len(content) // 60, 1)):
        try:
            assert len(sizes(PLATE, content[:length])) <= len(SIZES)
        except FileError:
            refusals += 1
    assert refusals


def test_a_workbook_with_two_tables_needs_its_sheet_named():
    content = workbook(Left=[HEADER, (1, 2)], Right=[HEADER, *SIZES])
    with pytest.raises(FileError, match=r"'Left'.*'Right'.*--sheet"):
        sizes(PLATE, content)
    assert sizes(PLATE, content, sheet="right") == SIZES


def test_a_number_in_a_workbook_is_never_in_doubt_and_a_date_is_a_time():
    content = workbook(A=[("Time (UTC)", "S01"), (datetime(2026, 1, 1, 6), 1.234)])
    (frame,) = records(TIMED, content)
    assert (frame["cycles"], frame["microstrain"]) == (600, {"S01": 1.234})


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["xlsx", "tdms"])
def test_an_upload_is_unpacked_apart_and_within_its_limits(kind):
    def read(limits):
        return list(open_readings(PLATE, File.of(FILES[kind], "a", limits)))

    assert [each.observation.size_mm for each in read(Limits(3, 99, 10**6))] == [10.5, 11.25, 12.7]
    with pytest.raises(TooLargeError, match="more than 5 values"):
        read(Limits(3, 5, 10**6))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lvm(("mm", SIZES[:2]), ("in", SIZES[2:])), "line 16: the channels or units change"),
        (FILES["toa5"] + TOA5.format('"Cycles"', '""'), "line 10: another table begins"),
        (tdms({"N": ("", [1, 2, 3]), "a": ("mm", [10, 11])}), "'N' has 3 samples and 'a' has 2"),
        (b"PK\x03\x04 and no more", "no readable xlsx workbook"),
        (b"\xd0\xcf\x11\xe0 old", "Excel 97"),
    ],
    ids=lambda value: value[:20] if len(value) < 50 else "",
)
def test_what_would_be_misread_is_refused(content, cause):
    with pytest.raises(FileError, match=re.escape(cause)):
        sizes(PLATE, content)


def test_a_toa5_file_counts_by_its_times_as_its_record_numbers_restart():
    rows = '"2026-01-01 02:00:00",7,0.5,"INF"\n"2026-01-01 03:00:00",0,-2147483648,0.625\n'
    content = TOA5.format('"S01","S02_Avg"', '"mm/m","mm/m"') + rows
    read = records(TIMED, content, time_zone="+01:00")
    assert [(each["cycles"], each["microstrain"]) for each in read] == [
        (100, {"S01": 500, "S02": None}),
        (200, {"S01": None, "S02": 625}),
    ]


def peak_row(hour, wavelength_nm):
    peaks = [[nm for name, nm in wavelength_nm.items() if CHANNELS[name] == c] for c in (1, 2)]
    cells = [f"2026-01-01 {hour:02}:00:00", *map(len, peaks), *peaks[0], *peaks[1]]
    return "\t".join(map(str, cells)) + "\n"


@pytest.mark.parametrize("header", ["", "ENLIGHT\n\nTimestamp\t# CH 1\t# CH 2\n"])
def test_a_lost_peak_moves_no_other_to_a_wrong_gauge(header):
    asset = fbg_panel(particles=100) | {"usage": USAGE}
    healthy = model_of(asset).bundle.manifest.gauges
    read = wavelengths_nm({gauge.name: gauge.healthy_microstrain for gauge in healthy})
    kept = {name: read[name] for name in GAUGES if name != "S03"}
    content = header + peak_row(1, kept) + peak_row(2, kept)
    by_name = [
        {
            "time": f"2026-01-01T0{n}:00:00Z",
            "wavelength_nm": kept | {"S03": None},
        }
        for n in (1, 2)
    ]
    from_file = records(model_of(asset), content, time_zone="UTC")
    assert estimate_after(asset, from_file) == estimate_after(asset, by_name)


def test_a_row_whose_peaks_miss_their_count_is_bad_alone():
    content = "Time (UTC)\t# CH 1\n2026-01-01 01:00\t2\t1520.1\n2026-01-01 02:00\t1\t1520.1\n"
    bad, good = open_readings(model_of(fbg_panel() | {"usage": USAGE}), file_of(content))
    assert bad == BadRow(line=2, reason="counts 2 peaks, but has 1")
    assert good.document["peaks_nm"] == {"1": [1520.1]}
