import csv
import pickle
import re
from importlib import import_module

import pytest

from cracktrack.analysis.papers import panel
from cracktrack.analysis.papers.rendering import render, shown
from cracktrack.analysis.papers.report import Plot, Study, Table, panels
from cracktrack.cli import saving
from cracktrack.cli.reproduce import STUDIES

ODD = Table("odd", "Odd [/x]", ["name", "a | b"], [["=1+1", 1234.5678], ["[red]", None]])


@pytest.fixture
def runs(monkeypatch):
    """Stands in for the panel study, and notes whether each run was quick."""

    def run(quick):
        asked.append(quick)
        return Study("Title", [ODD], [Plot("line", "$x", lambda figure: panels(figure))], ["*"])

    asked = []
    monkeypatch.setattr(panel, "run", run)
    return asked


@pytest.mark.slow
def test_a_study_is_printed_and_written_with_an_index(cracktrack, tmp_path):
    outcome = cracktrack("reproduce", "panel", "--quick", "--out", tmp_path / "new" / "folder")
    folder = tmp_path / "new" / "folder"
    index = (folder / "index.md").read_text("utf-8")
    assert outcome.status == 0
    assert "do not quote" in index
    assert {*re.findall(r"\]\((.+?)\)", index), "index.md"} == {f.name for f in folder.iterdir()}
    assert (folder / "panel-state.png").read_bytes().startswith(b"\x89PNG")
    with (folder / "panel-metrics.csv").open(encoding="utf-8") as file:
        _, first, *_ = csv.reader(file)
    cells = [shown(float(cell)) for cell in first[2:]]
    assert re.search(r"\s+".join(cells), outcome.stdout)
    assert " | ".join(cells) in index


@pytest.mark.parametrize("name", STUDIES)
def test_every_study_on_offer_exists(name):
    assert callable(import_module(f"cracktrack.analysis.papers.{name}").run)


def test_a_rendered_study_can_come_back_from_another_process(runs):
    rendered = render("panel", quick=True)
    assert pickle.loads(pickle.dumps(rendered)) == rendered


def test_text_stays_text(cracktrack, runs, tmp_path):
    outcome = cracktrack("reproduce", "panel", "Panel", "--out", tmp_path)
    assert runs == [False]
    assert "Odd [/x]" in outcome.stdout
    assert "[red]" in outcome.stdout
    assert (tmp_path / "panel-odd.csv").read_text(
        "utf-8"
    ) == "\ufeffname,a | b\n'=1+1,1234.5678\n[red],\n"
    assert r"| name | a \| b |" in (tmp_path / "index.md").read_text()


def test_a_narrow_window_cuts_no_digit(cracktrack, runs, tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "5")
    assert "1,235" in cracktrack("reproduce", "panel", "--out", tmp_path).stdout


@pytest.mark.parametrize("out", ["file", "file/folder", "."])
def test_a_bad_folder_is_found_before_any_work(cracktrack, runs, tmp_path, out):
    (tmp_path / "file").touch()
    (tmp_path / "index.md").mkdir()
    outcome = cracktrack("reproduce", "panel", "--out", tmp_path / out)
    assert (outcome.status, runs) == (1, [])
    assert "cannot write" in outcome.stderr


def test_a_missing_matplotlib_is_found_before_any_work(cracktrack, runs, tmp_path, monkeypatch):
    monkeypatch.setattr(saving, "find_spec", lambda _: None)
    outcome = cracktrack("reproduce", "panel", "--out", tmp_path)
    assert (outcome.status, runs) == (1, [])
    assert ".[plots]" in outcome.stderr


def test_an_unknown_study_is_named_with_the_known_ones(cracktrack, tmp_path):
    outcome = cracktrack("reproduce", "pannel", "--out", tmp_path)
    assert outcome.status == 2
    assert "'pannel' is not one of panel, regression" in outcome.stderr


@pytest.mark.parametrize(
    ("cell", "text"),
    [(99.96, "100"), (-0.012345, "-0.0123"), (74790.4, "74,790"), (1.5e-10, "1.50e-10"), (7, "7")],
)
def test_a_figure_is_shown_to_three_digits_or_whole(cell, text):
    assert shown(cell) == text
