"""The options of `cracktrack fit`. It imports its work as it runs, so `--help` is quick."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cracktrack.cli.file_options import DryRun, SkipBadRows, reads_readings
from cracktrack.cli.options import AssetFile, FleetFile, Name, choice, setting

if TYPE_CHECKING:
    from cracktrack.ingest.files import ReadOptions

METHODS = (
    "least_squares",
    "grid_bayes",
    "increment_bayes",
    "filtered_bayes",
    "staged_bayes",
    "fusion",
)


@reads_readings
def fit(
    asset: AssetFile,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A table of cycles and sizes.")],
    reading: "ReadOptions",
    method: Annotated[
        str | None,
        setting("--method", f"One of {', '.join(METHODS)}. The default is the first.", metavar="M"),
    ] = None,
    parameters: Annotated[
        list[str] | None,
        setting(
            "--parameters",
            "For least_squares: any of m, ln_c, initial_size_mm and bias_mm, between commas. "
            "The default is all that the asset leaves uncertain.",
            metavar="LIST",
        ),
    ] = None,
    every: Annotated[
        float | None,
        setting(
            "--every",
            "For increment_bayes and filtered_bayes: the interval between inspections.",
            metavar="CYCLES",
        ),
    ] = None,
    split: Annotated[
        float | None,
        setting("--split", "For staged_bayes: where the first stage ends.", metavar="CYCLES"),
    ] = None,
    simulations: Annotated[
        Path | None,
        setting(
            "--simulations",
            "For fusion: a table of cycles and size_mm. The default is to simulate the prior.",
            metavar="FILE",
        ),
    ] = None,
    seed: Annotated[int | None, setting("--seed", "Of every random draw; 0 by default.")] = None,
    settings: Annotated[
        str | None,
        setting(
            "--settings",
            "Any of the method's settings, as a JSON object or a file with one. Flags win.",
            metavar="JSON",
        ),
    ] = None,
    sources: Annotated[
        list[str] | None,
        setting(
            "--source",
            "Whose readings to fit, where the asset has several size sources.",
            metavar="NAME",
        ),
    ] = None,
    fleet: FleetFile = None,
    name: Name = None,
    plot: Annotated[
        Path | None, setting("--plot", "Draw the fit or the posterior here.", metavar="FILE.png")
    ] = None,
    as_json: Annotated[bool, setting("--json", "Print the whole result as JSON.")] = False,
    dry_run: DryRun = False,
    skip_bad_rows: SkipBadRows = False,
) -> None:
    """Fit a whole history of crack sizes at once, by least squares, Bayes' rule or fusion."""
    if plot and plot.suffix.lower() != ".png":
        raise typer.BadParameter(f"{plot.name!r} should end in .png.", param_hint="'--plot'")
    flags = {
        "--method": method and choice(method, METHODS, "--method"),
        "--parameters": " ".join(parameters or ()).replace(",", " ").split() or None,
        "--every": every,
        "--split": split,
        "--simulations": simulations,
        "--seed": seed,
    }

    from cracktrack.cli.fit_settings import settings_of
    from cracktrack.cli.fitting import run_fit
    from cracktrack.cli.replay_inputs import Inputs, show_inputs

    chosen, settings_files = settings_of(flags, settings)
    if chosen.source and not sources:
        reading = replace(reading, sources=(chosen.source,))
    inputs = Inputs(asset, file, fleet, reading, skip_bad_rows)
    if dry_run:
        show_inputs(inputs, as_json)
    else:
        run_fit(inputs, name or asset.stem, chosen, settings_files, plot, as_json)
