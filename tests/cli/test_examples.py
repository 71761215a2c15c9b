"""The examples do what their README says."""

import json
import re
import runpy
import shutil

import pytest

from cracktrack.ingest.documents import read_asset
from cracktrack.ingest.table import read_table
from tests.assets import EXAMPLES, trouble
from tests.ingest.cells import numbers

SCRIPT = runpy.run_path(str(EXAMPLES / "simulate_readings.py"))
FLEET_SCRIPT = runpy.run_path(str(EXAMPLES / "simulate_fleet.py"))
FIELD_SCRIPT = runpy.run_path(str(EXAMPLES / "simulate_field.py"))
ACOUSTIC_SCRIPT = runpy.run_path(str(EXAMPLES / "simulate_acoustic.py"))
TUTORIAL = {EXAMPLES / "wing-asset.json", EXAMPLES / "wing-simulated.csv"}  # it has its own test
ASSETS = sorted(set(EXAMPLES.glob("*-asset.json")) - TUTORIAL)


@pytest.mark.parametrize("path", ASSETS, ids=lambda path: path.stem)
def test_every_asset_is_valid(path):
    assert read_asset(path).definition.sources


@pytest.mark.parametrize("name", ["fuselage", "panel"])
@pytest.mark.slow
def test_replay_finds_the_simulated_truth(cracktrack, name):
    files = f"examples/{name}-asset.json examples/{name}-simulated.csv"
    assert f"cracktrack replay {files}" in (EXAMPLES / "README.md").read_text()
    outcome = cracktrack("replay", *(EXAMPLES.parent / file for file in files.split()), "--json")
    estimate, crack = json.loads(outcome.stdout), SCRIPT[f"true_{name}_crack"]()
    size, rul = estimate["diagnosis"]["size_mm"], estimate["rul_cycles"]
    assert size["p05"] < crack.at(estimate["cycles"]).size_mm < size["p95"]
    assert rul["p05"] < crack.life_cycles - estimate["cycles"] < rul["p95"]
    assert trouble(estimate["warnings"]) == []


@pytest.mark.slow
def test_in_the_field_the_crack_and_the_bad_gauges_are_found(cracktrack):
    readings = EXAMPLES / "field-simulated.csv"
    outcome = cracktrack("replay", EXAMPLES / "field-asset.json", readings, "--json")
    estimate, crack = json.loads(outcome.stdout), SCRIPT["true_panel_crack"]()
    faults = {
        gauge: status for gauge, status in estimate["gauges"]["fbg"].items() if status != "ok"
    }
    assert faults == {"S09": "jumped", "S17": "dead"}
    assert (estimate["diagnosis"]["crack_probability"], estimate["status"]) == (1, "watch")
    rul = estimate["rul_cycles"]
    assert rul["p05"] < crack.life_cycles - estimate["cycles"] < rul["p95"]


def test_the_fleet_finds_its_departure_and_the_next_straps_life(cracktrack, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    text = (EXAMPLES / "README.md").read_text()
    commands = re.findall(r"^cracktrack ((?:learn|replay) examples/strap.*)", text, re.MULTILINE)
    fleet, estimate = (json.loads(cracktrack(*each.split(), "--json").stdout) for each in commands)
    curve = {point["size_mm"]: point["mean"] for point in fleet["departure"]}
    assert 10 < min(curve, key=curve.get) < 14  # the script has them at 12 and 28 mm
    assert 23 < max((size for size in curve if size > 12), key=curve.get) < 35
    rul, life_cycles = estimate["rul_cycles"], FLEET_SCRIPT["monitored_strap"]().life_cycles
    assert rul["p05"] < life_cycles - estimate["cycles"] < rul["p95"]
    assert fleet["warnings"] == estimate["warnings"] == []


@pytest.mark.slow
def test_the_fits_move_toward_the_simulated_truth(cracktrack, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    commands = re.findall(r"^cracktrack (fit .*)", (EXAMPLES / "README.md").read_text(), re.M)
    *fits, fusion = (json.loads(cracktrack(*each.split(), "--json").stdout) for each in commands)
    life_cycles = SCRIPT["true_fuselage_crack"]().life_cycles
    for fit in fits:
        assert fit["rul_cycles"]["p50"] == pytest.approx(life_cycles - fit["cycles"], rel=0.25)
    before, after = (fusion[stage]["rul_cycles"]["p50"] for stage in ("before", "after"))
    assert life_cycles - fusion["cycles"] < after < before


def test_the_scripts_write_the_files_that_are_here(tmp_path, capsys):
    SCRIPT["main"](tmp_path)
    FLEET_SCRIPT["main"](tmp_path)
    ACOUSTIC_SCRIPT["main"](tmp_path)
    FIELD_SCRIPT["main"](tmp_path)
    names = re.findall(r"^(\S+\.csv):", capsys.readouterr().out, re.MULTILINE)
    assert sorted(names) == sorted(
        path.name for path in set(EXAMPLES.glob("*-simulated.csv")) - TUTORIAL
    )
    for name in names:
        written, kept = read_table(tmp_path / name), read_table(EXAMPLES / name)
        assert written.columns == kept.columns
        for column in set(kept.columns) - {"specimen", "id", "time", "baseline"}:
            # A rebuilt bundle moves the strains a little.
            assert numbers(written, column) == pytest.approx(numbers(kept, column), rel=0.01)


def test_the_library_example_brackets_its_crack(capsys):
    runpy.run_path(str(EXAMPLES / "track_in_python.py"))
    lines = capsys.readouterr().out.splitlines()
    p05, p95, truth = map(int, re.findall(r"\d+", lines[-1]))
    assert len(lines) == 9
    assert p05 < truth < p95
