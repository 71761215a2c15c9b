"""The options of `cracktrack reproduce`. It imports its work as it runs, so `--help` is quick."""

from pathlib import Path
from typing import Annotated

import typer

from cracktrack.cli.options import choice, setting

STUDIES = ("panel", "regression", "filtered_bayes", "correlated", "fusion")


def reproduce(
    out: Annotated[Path, setting("--out", "Write tables and plots here.", metavar="DIR")],
    studies: Annotated[
        list[str] | None,
        typer.Argument(metavar="STUDY", help=f"Of {', '.join(STUDIES)}. By default, all."),
    ] = None,
    quick: Annotated[
        bool, setting("--quick", "Take few samples: enough to see it work, but not to quote.")
    ] = False,
    jobs: Annotated[int, setting("--jobs", "Processes; they change no result.", min=1, max=61)] = 1,
) -> None:
    """Run the studies of the papers behind the methods again, as tables and plots."""
    asked = {choice(name, STUDIES, "STUDY") for name in studies or STUDIES}

    from cracktrack.cli.reproducing import run_studies

    run_studies([name for name in STUDIES if name in asked], out, quick, jobs)
