import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

from cracktrack.bundles import load_bundle
from tests.servers import wait_until
from tests.surrogates.independent import FOLDER, independent_values
from tests.surrogates.small_panel import SMALL_PANEL_TOML

HEADER = "x_mm,y_mm,half_length_mm\n"


@pytest.fixture
def predict(run, tmp_path):
    def predict(text, encoding="utf-8", bundle="reference-panel"):
        (tmp_path / "cracks.csv").write_bytes(text.encode(encoding))
        return run("predict", bundle, tmp_path / "cracks.csv")

    return predict


def run_without_the_extra(*arguments):
    program = (
        "import sys; sys.modules.update(skfem=None, matplotlib=None);"
        "from cracktrack_surrogates.cli import main; main()"
    )
    command = [sys.executable, "-c", program, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_predict_prints_the_columns_of_the_independent_cases_without_the_extra():
    result = run_without_the_extra("predict", "reference-panel", FOLDER / "cases.csv")
    header, *lines = result.stdout.splitlines()
    assert header == (FOLDER / "cases.csv").read_text().splitlines()[0]
    expected = np.hstack(independent_values("cases"))
    assert_allclose(np.loadtxt(lines, delimiter=","), expected, rtol=0.01)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (HEADER + "1.5,-20,30\n", "utf-8-sig"),
        ("x_mm\ty_mm\thalf_length_mm\r\n1.5\t-20\t30\r\n", "utf-16"),
        ("x_mm;y_mm;half_length_mm\n\n1,5;-20;30\n;;\n", "utf-8"),
        ("note,half_length_mm,y_mm,x_mm\nnear the door,30,-20,1.5\n", "utf-8"),
    ],
)
def test_predict_reads_a_file_however_it_was_saved(predict, text, encoding):
    plain = predict(HEADER + "1.5,-20,30\n")
    assert plain.out.splitlines()[1].startswith("1.500,-20.000,30.000,")
    assert predict(text, encoding) == plain


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "0,0,10\n\n0,0,90\n", "line 4, column 'half_length_mm': 90 is outside"),
        (HEADER + "-226,0,10\n", "-226 is outside the bundle's domain, -225 to 225"),
        (HEADER + "0,ten,10\n", "line 2, column 'y_mm': expected a number, got 'ten'"),
        (HEADER + "0,nan,10\n", "line 2, column 'y_mm': expected a number"),
        ("x_mm,y_mm,length_mm\n0,0,10\n", "expected a column 'half_length_mm'"),
        (HEADER, "no cracks"),
    ],
)
def test_predict_names_a_fault_and_prints_no_rows(predict, text, message):
    status, out, err = predict(text)
    assert (status, out) == (1, "")
    assert message in err


def test_predict_lists_the_shipped_bundles_for_an_unknown_one(predict):
    status, _, err = predict(HEADER + "0,0,10\n", bundle="refrence-panel")
    assert status == 1
    assert "the shipped bundles are: reference-panel" in err


@pytest.mark.slow
def test_a_build_that_is_killed_goes_on_from_what_it_had_solved(run, predict, tmp_path):
    panel, out = tmp_path / "panel.toml", tmp_path / "new" / "bundle"
    panel.write_text(SMALL_PANEL_TOML)
    flags = [panel, "--out", out, "--steps", 10, "--jobs", 1, "--cases"]
    command = [sys.executable, "-m", "cracktrack_surrogates", "build", *map(str, flags), "40000"]
    with subprocess.Popen(command) as process:
        try:
            wait_until((out / "cases.npz").exists)
        finally:
            process.kill()
    with np.load(out / "cases.npz") as saved:
        kept = len(saved["cracks"])

    built = run("build", *flags, kept + 50)
    assert f"Solving: {kept:,} of {kept + 50:,}" in built.err
    assert load_bundle(out).sha256 in built.out
    assert predict(HEADER + "0,0,10\n", bundle=out).out.splitlines()[0].endswith("K_right,A,B,C")


def test_build_names_a_mistake_before_it_writes_anything(run, tmp_path):
    panel = tmp_path / "panel.toml"
    panel.write_text(SMALL_PANEL_TOML.replace("x_mm = 30,", "x_mm = 300,"))
    status, _, err = run("build", panel, "--out", tmp_path / "bundle")
    assert status == 1
    assert "gauge 'C'" in err
    assert list(tmp_path.iterdir()) == [panel]


def test_build_names_an_unusable_folder_before_it_solves(run, tmp_path):
    (tmp_path / "taken").touch()
    status, _, err = run("build", "reference-panel", "--out", tmp_path / "taken")
    assert status == 1
    assert "taken" in err
    assert "Solving" not in err


def test_build_without_the_extra_says_how_to_install_it(tmp_path):
    result = run_without_the_extra("build", "reference-panel", "--out", tmp_path)
    assert result.returncode == 1
    assert "pip install 'cracktrack[surrogates]'" in result.stderr
