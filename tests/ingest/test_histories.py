import json
import random

import pytest

from cracktrack.ingest.files import NO_OPTIONS, File
from cracktrack.ingest.histories import histories_in, read_histories
from cracktrack.ingest.table import FileError
from tests.assets import EXAMPLES, fuselage, model_of, panel

CAMERA = {"kind": "crack_size", "noise_mm": 1, "measures": "2a"}
LONG = "specimen,cycles,size_mm\nA,0,10\nA,1000,12.5\nA,2000,17\nB,0,10.2\nB,1000,14\n"
CURVES = {"A": ((0, 1000, 2000), (10, 12.5, 17)), "B": ((0, 1000), (10.2, 14))}
LOADS = "name,cycles,size_mm,load_max_stress_mpa,load_ratio\n"


@pytest.fixture(scope="module")
def plate():
    return model_of(fuselage())


@pytest.fixture(scope="module")
def two_sources():
    return model_of(fuselage(sources={"camera": CAMERA}))


def read(model, text, encoding="utf-8"):
    return histories_in(model, File.of(text.encode(encoding), "lab/rig 4.csv"), NO_OPTIONS)


def curves(found):
    return {history.name: (history.cycles, history.size_mm) for history in found.histories}


def two_cracks(label):
    """Read at different cycles, so that no two readings clash."""
    slow = [f"{label(1)}{200 * step},{10 + step}" for step in range(8)]
    return slow + [f"{label(2)}{200 * step + 90},{10 + 2.5 * step}" for step in range(8)]


@pytest.mark.parametrize(
    "text",
    [
        LONG,
        "Size (mm),Name,Cycles\n14,B,1000\n17,A,2000\n10,A,0\n10.2,B,0\n12.5,A,1000\n",
        "[Rig 4]\n\n" + LONG.replace(",", ";").replace(".", ",").replace("000", ".000"),
        LONG.replace("specimen", "Specimen No.").replace("size_mm", "half_length_mm"),
        LONG.replace("specimen", "ID"),
        "cycles,A,B\n0,10,10.2\n1000,12.5,14\n2000,17,\n",
        "Crack length in mm\nCycles\tA (mm)\tB [mm]\n2000\t17\tNaN\n0\t10\t10,2\n1000\t12,5\t14\n",
        ",cycles,A,B\n0,0,10,10.2\n1,1000,12.5,14\n2,2000,17,\n",
        "B,A,cycles\n10.2,10,0\n14,12.5,1000\n,17,2000\n",
        "cycles,A,B,unit\n0,10,10.2,mm\n1000,12.5,14,mm\n2000,17,,mm\n",
        "size_mm,A,B\n10,0,\n10.2,,0\n12.5,1000,\n14,,1000\n17,2000,\n",
        json.dumps([{"name": n, "cycles": c, "size_mm": s} for n, (c, s) in CURVES.items()]),
    ],
    ids="long shuffled german half id wide untidy indexed reversed unit by-size json".split(),  # noqa: SIM905
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_every_form_gives_the_same_histories(plate, text, encoding):
    found = read(plate, text, encoding).histories
    assert sorted(found, key=lambda history: history.name) == list(read(plate, LONG).histories)
    assert curves(read(plate, text)) == CURVES


@pytest.mark.parametrize(
    "text",
    [
        "specimen,cycles,size_in\nA,0,0.5\nA,2000,1\nB,0,0.5\nB,2000,0.75\n",
        "specimen,kilocycles,a (m)\nA,0,0.0127\nA,2,0.0254\nB,0,0.0127\nB,2,0.01905\n",
        "specimen,Cycles (×10³),Crack length [µm]\nA,0,12700\nA,2,25400\nB,0,12700\nB,2,19050\n",
        "specimen,cycles_k,2a (in)\nA,0,1\nA,2,2\nB,0,1\nB,2,1.5\n",
        "specimen,N,a\n-,x1000,[in]\nA,0,0.5\nA,2,1\nB,0,0.5\nB,2,0.75\n",
        "cycles,A (in),B (cm)\n0,0.5,1.27\n2000,1,1.905\n",
        "cycles,A,B,Unit\n0,0.5,0.5,in\n2000,1,0.75,in\n",
        "cycles,A,B\ncycles,in,mm\n0,0.5,12.7\n2000,1,19.05\n",
        "size_mm,A (kcycles),B (kcycles)\n12.7,0,0\n19.05,,2\n25.4,2,\n",
    ],
)
def test_other_units_are_converted(plate, text):
    expected = {"A": ((0, 2000), (12.7, 25.4)), "B": ((0, 2000), (12.7, 19.05))}
    assert curves(read(plate, text)) == expected


def test_a_lone_history_is_named_after_its_file(plate, tmp_path):
    (tmp_path / "bay 3.csv").write_text("cycles,size_mm\n0,10\n500,11\n")
    assert curves(read_histories(plate, tmp_path / "bay 3.csv")) == {"bay 3": ((0, 500), (10, 11))}


@pytest.mark.parametrize("names", ["1,2", "a,b", "1a,2a", "Crack 1,Crack 2", "CT-1,[/x]"])
def test_specimens_may_have_any_of_the_usual_names(plate, names):
    found = read(plate, f"cycles,{names}\n0,10,10\n900,12,13\n")
    assert list(curves(found)) == names.split(",")


def test_what_is_left_out_is_noted(plate):
    text = ",specimen,cycles,size_mm,Remark\n0,A,0,10,x\n1,A,5,\n2,A,9,11\n3,A,0.0,10\n"
    found = read(plate, text)
    assert curves(found) == {"A": ((0, 9), (10, 11))}
    assert found.notes == (
        "ignored the column 'Remark'",
        "ignored column 1, which has no name",
        "skipped line 3, with no size",
        "skipped line 5, repeating an earlier reading",
    )


def test_a_wide_table_says_how_it_was_read(plate):
    notes = read(plate, "Remarks,cycles,A,B,C\nday 1,0,10,10\n,5,\n,9,11,12\n").notes
    assert "each column beside 'cycles' as one specimen, with its sizes in mm" in notes[0]
    assert notes[1:] == (
        "ignored the column 'Remarks', which holds no numbers",
        "ignored the column 'C', which is empty",
        "skipped line 3, with no reading",
    )


def test_an_id_tells_apart_readings_at_the_same_cycles(plate):
    found = read(plate, "cycles,size_mm,id\n0,10,a\n0,10,b\n0,10.2,c\n9,11,d\n")
    assert curves(found) == {"rig 4": ((0, 0, 0, 9), (10, 10, 10.2, 11))}


@pytest.mark.parametrize(
    ("column", "doubled"), [("half_length_mm", (20, 24)), ("size_mm", (10, 12))]
)
def test_half_lengths_are_converted_to_each_sources_measure(two_sources, column, doubled):
    rows = "A,0,10,Camera\nA,9,12,\nB,0,10,visual\nB,9,12,visual\n"
    first, second = read(two_sources, f"name,cycles,{column},source\n{rows}").histories
    assert (first.source, first.size_mm) == ("camera", doubled)
    assert (second.source, second.size_mm) == ("visual", (10, 12))


def test_a_load_holds_from_its_row_until_another(plate):
    rows = "A,9,12,90,0\nA,0,10,70,0\nA,5,11,70,0\nA,7,,90,0\nB,0,10,,\nB,4,11,60,0.1\nB,9,12,,\n"
    found = read(plate, LOADS + rows)
    first, second = found.histories
    assert found.notes == ("read only the load on line 5, with no size",)
    assert (first.load.max_stress_mpa, second.load) == (70, None)
    assert [(each.cycles, each.load.max_stress_mpa) for each in first.load_changes] == [(7, 90)]
    assert [(each.cycles, each.load.ratio) for each in second.load_changes] == [(4, 0.1)]


def test_position_and_noise_are_read():
    text = "cycles,size_mm,x_mm,y_mm,noise_mm\n900,12,,-40,0.2\n0,10,-150,-40,0.1\n"
    (history,) = read(model_of(panel()), text).histories
    assert (history.x_mm, history.y_mm, history.noise_mm) == (-150, -40, (0.1, 0.2))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LONG.replace("size_mm", "length"), "expected the columns 'specimen', 'cycles' and"),
        ("Sizes (inches),,\ncycles,A,B\n0,1,1\n9,2,2\n", "the title on line 1 shows a unit"),
        ("cycles,A,B\n0,1,1\n9,2,2\n# in inches\n", "the comment on line 4 shows a unit"),
        ("cycles,size_mm,units\n0,1,mm\n9,2,cm\n", "line 3, column 'units': 'cm' follows 'mm'"),
        ("size_mm,A,B\n10,0,0\n12,5.5,6.1\n", "line 3, column 'A': expected a whole number"),
        ("size_mm,A,B\n10,900,0\n12,500,600\n", "line 3, column 'A': .* rises with the size"),
        ("cycles,length\n0,10\n9,12\n", "expected the columns"),
        ("No,cycles,A,B\n1,0,10,10\n2,9,12,13\n", "'No' comes before 'cycles'"),
        ("cycles,a,c\n0,10,11\n9,12,13\n", "column 'a' has no unit"),
        ("cycles,2a_1,2a_2\n0,20,21\n9,22,23\n", "'2a_1' does not look like"),
        ("cycles,a_left,a_right\n0,10,11\n9,12,13\n", "'a_left' does not look like"),
        ("cycles,A1,A2,Mean\n0,10,10,10\n9,12,14,13\n", "'Mean' does not look like"),
        ("cycles,Riss,Temp (C)\n0,10,20\n9,12,21\n", r"'Temp \(C\)' does not look like"),
        ("cycles,G1,G2\n0,531,668\n9,530,669\n", "'G1' does not grow as a crack does"),
        ("cycles,A,,B\n0,10,10,10\n9,12,12,12\n", "column 3 needs its specimen's name"),
        ("cycles,A,B\n0,10,10\n5,11,13\n9,12,0\n", "line 4, column 'B': a size of 0; leave"),
        ("cycles,A,B\n0,10,10\n9,12,x\n", "line 3, column 'B': expected a number, got 'x'"),
        ("cycles,A,B\n", "there are no readings"),
        ("specimen,cycles,size_mm\n", "there are no readings"),
        (LONG + "B,1000,15\n", "lines 6 and 7: 'B' has two different sizes at 1000 cycles"),
        (LONG + ",3000,15\n", "line 7, column 'specimen': expected a name"),
        (LONG + "b,3000,15\n", "line 7, column 'specimen': 'b' differs from 'B' only in case"),
        (LONG + "B,,15\n", "line 7, column 'cycles': expected a number"),
        (LONG + "B,-5,9\n", "line 7, column 'cycles': history 'B': should be greater"),
        (LONG + "B,1500,-9\n", "line 7, column 'size_mm': history 'B': should be greater"),
        (LONG + "C,0,10\n", "line 7: history 'C': needs readings at two"),
        (LONG + "C,0,0.01\nC,9,0.02\n", "line 7, column 'size_mm': history 'C': .* is it in mm"),
        ("cycles,size_mm,source\n0,10,eye\n9,12\n", "line 2, column 'source': .*'visual'"),
        ("cycles,size_mm,source\n0,10,visual\n9,12,eye\n", "line 3, column 'source': .*takes one"),
        ("cycles,size_mm,noise_mm\n0,10,0.1\n9,12\n", "line 3, column 'noise_mm': expected a"),
        ("cycles,size_mm,max_stress_mpa\n0,10,70\n9,12,70\n", "'max_stress_mpa' seems to hold"),
        ("name,cycles,size_mm,R\nA,0,10,0\nB,0,10,0.5\n", "'R' seems to hold loads"),
        (LOADS + "A,0,10,70,\nA,9,12,,\n", "line 2, column 'load_ratio': .*is required"),
        (LOADS + "A,0,10,,\nA,5,11,70,2\nA,9,12\n", "line 3, column 'load_ratio': .*less than 1"),
        (LOADS + "A,0,10,70,0\nA,0,,80,0\n", "lines 2 and 3: two different loads at 0 cycles"),
        (LOADS + "A,0,,70,0\n", "line 2: history 'A' has a load, but no sizes"),
        ('{"format": "cracktrack-fleet"}', "expected histories, but this is a fleet file"),
        ("[]", "expected a list of one history or more"),
        ('[{"name": "A", "cycles": [0, "9"], "size_mm": [1, 2]}]', "csv: 0.cycles.1: should be"),
        ('[\n{"name": "A",}]', "line 2, column .*not valid JSON"),
    ],
)
def test_what_could_be_misread_is_refused(plate, text, message):
    with pytest.raises(FileError, match=message):
        read(plate, text)


def test_strain_frames_are_not_taken_for_specimens():
    with pytest.raises(FileError, match="'S01' does not look like the name of a specimen"):
        read_histories(model_of(panel()), EXAMPLES / "panel-simulated.csv")


def test_cracks_that_no_known_column_tells_apart_are_refused(plate):
    labelled = "\n".join(["Probe,cycles,size_mm", *two_cracks(lambda number: f"P{number},")])
    with pytest.raises(FileError, match="column 'Probe' seems to tell apart several cracks"):
        read(plate, labelled)
    with pytest.raises(FileError, match="line 10: the cycles of 'rig 4' start again"):
        read(plate, "\n".join(["cycles,size_mm", *two_cracks(lambda _: "")]))


@pytest.mark.parametrize("order", ["shuffled", "by inspector"])
def test_one_noisy_crack_is_not_taken_for_several(plate, order):
    rng = random.Random(1)
    rows = [f"{'XY'[n % 2]},{10 * n},{10 + n / 20 + rng.gauss(0, 0.5):.2f}" for n in range(100)]
    rows = rng.sample(rows, 100) if order == "shuffled" else rows[::2] + rows[1::2]
    (history,) = read(plate, "\n".join(["inspector,cycles,size_mm", *rows])).histories
    assert history.cycles == tuple(range(0, 1000, 10))


def test_one_flagged_outlier_is_not_taken_for_another_crack(plate):
    rows = [f"{200 * step},{10 + step}," for step in range(12)]
    text = "\n".join(["cycles,size_mm,flag", *rows, "100,45,implausible_reading"])
    assert len(read(plate, text).histories[0].cycles) == 13


def test_a_name_that_rests_on_a_guessed_code_page_is_noted(plate):
    (note,) = read(plate, LONG.replace("A", "Образец"), "cp1251").notes
    assert "Windows-1252" in note
    assert read(plate, LONG.replace("A", "Образец")).notes == ()
    assert read(plate, "Prüfung\n" + LONG, "cp1252").notes == ()


def test_virklers_file_reads_as_it_is(virkler_csv):
    template = model_of(json.loads((EXAMPLES / "virkler-asset.json").read_text()))
    found = read_histories(template, virkler_csv)
    assert (len(found.histories), found.notes) == (34, ())
    assert {(len(h.cycles), h.size_mm[0], h.size_mm[-1]) for h in found.histories} == {
        (164, 9, 49.8)
    }
