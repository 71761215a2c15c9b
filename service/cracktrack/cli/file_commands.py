"""The options of `replay` and `learn`. Each imports its work as it runs, so `--help` is quick."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cracktrack.cli.file_options import DryRun, SkipBadRows, reads_histories, reads_readings
from cracktrack.cli.options import AssetFile, FleetFile, Name, setting

if TYPE_CHECKING:
    from cracktrack.ingest.files import ReadOptions


@reads_readings
def replay(
    asset: AssetFile,
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="Readings: CSV, xlsx, JSON Lines, or a logger's or rig's export."
        ),
    ],
    reading: "ReadOptions",
    fleet: FleetFile = None,
    name: Name = None,
    sources: Annotated[
        list[str] | None,
        setting("--source", "Whose readings these are, where the asset has several of a kind."),
    ] = None,
    as_json: Annotated[bool, setting("--json", "Print the estimate as the API does.")] = False,
    dry_run: DryRun = False,
    skip_bad_rows: SkipBadRows = False,
) -> None:
    """Run a file of readings through the filter, with no server, and print the last estimate."""
    from cracktrack.cli.replay import run_replay
    from cracktrack.cli.replay_inputs import Inputs, show_inputs

    inputs = Inputs(asset, file, fleet, reading, skip_bad_rows)
    if dry_run:
        show_inputs(inputs, as_json)
    else:
        run_replay(inputs, name or asset.stem, as_json)


@reads_histories
def learn(
    template: Annotated[
        Path,
        typer.Argument(metavar="TEMPLATE.json", help="An asset's definition, shared by the fleet."),
    ],
    files: Annotated[
        list[Path],
        typer.Argument(metavar="HISTORIES...", help="Crack histories, as tables or JSON."),
    ],
    reading: "ReadOptions",
    out: Annotated[
        Path | None,
        setting("--out", "The fleet file to write. A dry run needs none.", metavar="FLEET.json"),
    ] = None,
    as_json: Annotated[bool, setting("--json", "Print the summary as JSON.")] = False,
    dry_run: DryRun = False,
) -> None:
    """Learn how a fleet's cracks grow from their histories, with no server."""
    if dry_run:
        from cracktrack.cli.dry_run import show_histories

        show_histories(template, files, reading, as_json)
    elif out is None:
        raise typer.BadParameter("is required.", param_hint="'--out'")
    else:
        from cracktrack.cli.learn import run_learn

        run_learn(template, files, reading, out, as_json)
