"""The flags that every command with a file shares, and the dry run."""

import csv
import json

import pytest

from tests.assets import EXAMPLES, fuselage
from tests.ingest.saved import workbook

UNTIDY = "Rig 4\nN;Gap;Note\n100;0,4;ok\nx;0,41\n300;0,42\n"
MAP = "--column", "Gap=a (in)"


@pytest.fixture
def asset(tmp_path):
    (path := tmp_path / "asset.json").write_text(json.dumps(fuselage(filter={"particles": 100})))
    return path


@pytest.fixture
def untidy(tmp_path):
    (path := tmp_path / "untidy.csv").write_text(UNTIDY, "utf-16")
    return path


def example(name):
    return list(csv.reader((EXAMPLES / name).read_text().splitlines()))[1:]


def test_a_dry_run_shows_how_a_file_is_read_and_fails_as_a_run_would(cracktrack, asset, untidy):
    status, out, errors = cracktrack("replay", asset, untidy, "--dry-run", *MAP)
    assert "csv, utf-16, separator ';', decimal mark ',', header on line 2" in out
    assert "2 Gap half_length_mm in 3 Note ignored" in " ".join(out.split())
    assert '"size_mm": 10.16' in out
    assert "line 4 is bad: column 'N': expected a number, got 'x'" in out
    assert (status, "1 bad row, the first on line 4" in " ".join(errors.split())) == (1, True)


def test_a_bad_row_stops_a_replay_unless_it_may_be_skipped(cracktrack, asset, untidy):
    assert cracktrack("replay", asset, untidy, *MAP).status == 1
    status, out, errors = cracktrack("replay", asset, untidy, *MAP, "--skip-bad-rows", "--json")
    assert (status, json.loads(out)["observations"]) == (0, 2)
    assert "skipped line 4" in errors


def test_a_bad_flag_is_named(cracktrack, asset, untidy):
    status, _, errors = cracktrack("replay", asset, untidy, "--length-unit", "ell")
    assert (status, "--length-unit" in errors) == (2, True)


@pytest.mark.parametrize("command", ["replay", "fit"])
def test_a_workbook_in_other_units_gives_the_same_result(cracktrack, asset, tmp_path, command):
    rows = [(int(n) / 1000, float(a) / 5) for n, a in example("fuselage-simulated.csv")]
    (book := tmp_path / "a.xlsx").write_bytes(workbook(A=[("N (kilocycles)", "2a"), *rows]))
    clean = cracktrack(command, asset, EXAMPLES / "fuselage-simulated.csv", "--json")
    saved = cracktrack(command, asset, book, "--json", "--length-unit", "cm")
    assert (saved.status, saved.stdout) == (0, clean.stdout)


@pytest.mark.parametrize("command", ["learn", "evaluate"])
def test_histories_in_a_column_each(cracktrack, tmp_path, command):
    rows = [("N", "A1 (in)", "A2 (in)"), (0, 0.5, 0.5), (1000, 0.6, None), (2000, 0.75, 1)]
    (book := tmp_path / "a.xlsx").write_bytes(workbook(A=rows))
    _, out, _ = cracktrack(command, EXAMPLES / "strap-template.json", book, "--dry-run", "--json")
    (report,) = json.loads(out)["files"]
    assert [(each["name"], each["readings"], each["size_mm"]) for each in report["histories"]] == [
        ("A1", 3, [12.7, 19.05]),
        ("A2", 2, [12.7, 25.4]),
    ]
