"""An evaluation, written to a folder."""

from importlib.util import find_spec
from pathlib import Path
from typing import get_args

from cracktrack.analysis import Evaluation
from cracktrack.analysis.settings import Variant
from cracktrack.analysis.tables import markdown, records
from cracktrack.cli.saving import INSTALL_PLOTS, write_csv, writing
from cracktrack.cli.terminal import tell

TEXT_FILES = ("evaluation.json", "report.md", "summary.csv", "lives.csv", "forecasts.csv")
_PLOTS = (
    *(f"rul-{variant}" for variant in get_args(Variant)),
    *("against-life", "calibration", "horizon", "alpha-lambda"),
)


def write_report(evaluation: Evaluation, folder: Path) -> None:
    with writing(folder):
        (folder / "evaluation.json").write_text(
            evaluation.model_dump_json(indent=2) + "\n", "utf-8"
        )
        (folder / "report.md").write_text(markdown(evaluation), "utf-8")
        for name, rows in records(evaluation).items():
            write_csv(folder / f"{name}.csv", [rows[0].keys(), *(row.values() for row in rows)])
        for name in _PLOTS:  # or an earlier report's would pass for this one's
            (folder / f"{name}.png").unlink(missing_ok=True)
        if find_spec("matplotlib") is None:
            tell("note", f"wrote tables and JSON to {folder}")
            tell("note", f"plots need matplotlib: {INSTALL_PLOTS}")
            return
        from cracktrack.analysis.plots import save_plots

        save_plots(evaluation, folder)
    tell("note", f"wrote tables, JSON and plots to {folder}")
