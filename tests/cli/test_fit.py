import json
import re

import pytest

from cracktrack.analysis import analyze, parse_analysis
from cracktrack.analysis.methods import SCHEMAS
from cracktrack.cli import fit, saving
from cracktrack.ingest.documents import read_asset
from cracktrack.ingest.readings import read_readings
from tests.assets import EXAMPLES, fuselage

ASSET, FILE = EXAMPLES / "fuselage-asset.json", EXAMPLES / "fuselage-simulated.csv"
SAMPLES = EXAMPLES / "acoustic-model-simulated.csv"
CHEAP = {"least_squares": {"monte_carlo_runs": 5}, "fusion": {"evidence_paths": 20, "draws": 20}}


def cheap(method):
    return {"method": method, **CHEAP.get(method, {"grid_points": 20})}


def from_the_library(settings):
    model = read_asset(ASSET)
    records = [entry.observation for entry in read_readings(model, FILE).entries]
    return analyze(model, records, parse_analysis(settings)).model_dump(mode="json")


def test_the_command_offers_every_method():
    assert tuple(SCHEMAS) == fit.METHODS


@pytest.mark.parametrize("method", SCHEMAS)
def test_each_method_shows_its_5th_percentile_and_warnings_and_draws(cracktrack, method, tmp_path):
    plot, expected = tmp_path / "fit.png", from_the_library(cheap(method))
    outcome = cracktrack(
        "fit", ASSET, FILE, "--settings", json.dumps(cheap(method)), "--plot", plot
    )
    p05 = expected.get("after", expected)["rul_cycles"]["p05"]
    assert re.search(rf"Remaining life, cycles +{p05:,.0f} ", outcome.stdout)
    shown = re.findall(r"Warning \((\w+)\)", outcome.stdout)
    assert shown == [warning["code"] for warning in expected["warnings"]]
    assert plot.read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("method", ["filtered_bayes", "staged_bayes"])
@pytest.mark.parametrize("known", [{"m": 3.8}, {"ln_c": -22.62}], ids=["m", "ln_c"])
def test_a_posterior_of_one_parameter_is_drawn(cracktrack, method, known, tmp_path):
    (asset := tmp_path / "a.json").write_text(json.dumps(fuselage(growth=known)))
    flags = "--settings", json.dumps(cheap(method)), "--plot", tmp_path / "fit.png"
    assert cracktrack("fit", asset, FILE, *flags).status == 0


def test_least_squares_is_the_default_and_says_what_it_cannot_separate(cracktrack):
    shown = cracktrack("fit", ASSET, FILE, "--settings", '{"monte_carlo_runs": 0}').stdout
    m = from_the_library(cheap("least_squares"))["parameters"]["m"]
    assert re.search(rf"m +{m['value']:.3f} +{m['standard_error']:.3f}", shown)
    assert "cannot separate m and ln_c" in shown
    assert "Monte Carlo" not in shown


@pytest.mark.parametrize(
    ("method", "flags", "fields"),
    [
        ("least_squares", "--parameters m,ln_c --seed 3", {"parameters": ["m", "ln_c"], "seed": 3}),
        ("increment_bayes", "--every 400", {"every_cycles": 400}),
        ("staged_bayes", "--split 700", {"split_cycles": 700}),
    ],
)
def test_flags_win_over_a_file_of_settings(cracktrack, method, flags, fields, tmp_path):
    (path := tmp_path / "s.json").write_text(json.dumps(cheap(method) | {"method": "x", "seed": 1}))
    chosen = "--method", method.replace("_", "-"), *flags.split()
    outcome = cracktrack("fit", ASSET, FILE, "--settings", path, *chosen, "--json")
    assert json.loads(outcome.stdout) == from_the_library(cheap(method) | {"seed": 1} | fields)


def test_fusion_takes_a_file_of_simulations(cracktrack):
    flags = "--settings", json.dumps(cheap("fusion")), "--simulations", SAMPLES, "--json"
    assert json.loads(cracktrack("fit", ASSET, FILE, *flags).stdout)["simulation_samples"] == 40


def test_the_source_is_the_one_named_or_the_only_one_in_the_file(cracktrack, tmp_path):
    other = {"[/eddy]": {"kind": "crack_size", "noise_mm": 0.5}}
    (asset := tmp_path / "a.json").write_text(json.dumps(fuselage(sources=other)))
    header, *rows = FILE.read_text().splitlines()
    lines = [f"{header},source", *(f"{row},[/eddy]" for row in rows)]
    (file := tmp_path / "a.csv").write_text("\n".join(lines))
    command = "fit", asset, file, "--method", "grid_bayes"
    assert "from '[/eddy]': 18" in cracktrack(*command).stdout
    file.write_text("\n".join([*lines, "50,10,visual"]))
    assert "choose one with --source" in cracktrack(*command).stderr
    assert "from '[/eddy]': 18" in cracktrack(*command, "--source", "[/eddy]").stdout


@pytest.mark.parametrize(
    ("flags", "status", "words"),
    [
        (["--method", "bayes"], 2, "'bayes' is not one of least_squares"),
        (["--parameters", "m,C"], 2, "'--parameters': should be 'm', 'ln_c'"),
        (["--split", "5"], 2, "'--split': it is for --method staged_bayes"),
        (["--method", "staged_bayes", "--split", "nan"], 2, "'--split': should be a finite"),
        (["--plot", "fit.pdf"], 2, "should end in .png"),
        (["--plot", "no/such/fit.png"], 1, "there is no folder"),
        (["--settings", '{"runs": 1}'], 1, "--settings: runs: is not a known field"),
        (["--settings", "{runs: 1}"], 1, "not valid JSON"),
        (["--settings", "[]"], 1, "expected a JSON object"),
        (["--settings", "none.json"], 1, "none.json"),
        (["--source", "eddy"], 1, "'eddy'"),
        (["--method", "fusion", "--simulations", ASSET], 1, "fuselage-asset.json"),
    ],
)
def test_a_bad_setting_is_named(cracktrack, flags, status, words):
    outcome = cracktrack("fit", ASSET, FILE, *flags)
    assert (outcome.status, outcome.stdout) == (status, "")
    assert words in " ".join(outcome.stderr.split())


@pytest.mark.parametrize(
    ("rows", "words"), [("0,10\n500,12", "too few"), ("0,10\n5,10\n9,10\n20,10\n30,10", "not grow")]
)
def test_readings_that_cannot_be_fitted_get_a_message(cracktrack, rows, words, tmp_path):
    (file := tmp_path / "a.csv").write_text(f"cycles,size_mm\n{rows}")
    outcome = cracktrack("fit", ASSET, file)
    assert outcome.status == 1
    assert words in outcome.stderr


def test_a_plot_without_matplotlib_stops_before_the_fit(cracktrack, monkeypatch, tmp_path):
    monkeypatch.setattr(saving, "find_spec", lambda _: None)
    outcome = cracktrack("fit", ASSET, FILE, "--plot", tmp_path / "fit.png")
    assert (outcome.status, outcome.stdout) == (1, "")
    assert "--plot needs matplotlib" in outcome.stderr
