"""The options of `cracktrack send`. It imports its work as it runs, so `--help` is quick."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cracktrack.cli.file_options import reads_readings
from cracktrack.cli.options import finite, setting
from cracktrack.cli.serve import DEFAULT_PORT

if TYPE_CHECKING:
    from cracktrack.ingest.files import ReadOptions


@reads_readings
def send(
    reading: "ReadOptions",
    asset: Annotated[
        str | None,
        typer.Argument(metavar="[ASSET]", help="Its id. With none, only the spool is sent."),
    ] = None,
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[FILE]...", help="With none, or -, JSON lines on standard input."),
    ] = None,
    url: Annotated[str, setting("--url", "The service.")] = f"http://127.0.0.1:{DEFAULT_PORT}",
    key: Annotated[str | None, setting("--key", "An ingest key, if the service has keys.")] = None,
    spool: Annotated[
        Path | None,
        setting(
            "--spool",
            "Holds records until they are stored. The default is a file for each URL.",
            metavar="FILE",
        ),
    ] = None,
    patience_s: Annotated[
        float,
        setting("--patience-s", "How long to wait for the service.", min=0, callback=finite),
    ] = 30,
    definition: Annotated[
        Path | None,
        setting(
            "--definition",
            "To read files by, in place of the service's definition.",
            metavar="ASSET.json",
        ),
    ] = None,
    sources: Annotated[
        list[str] | None,
        setting("--source", "Whose readings these are, where the asset has several of a kind."),
    ] = None,
) -> None:
    """Send readings to a running service, and keep them on disk while it is away."""
    from cracktrack.cli.sending import Errand, run_send

    errand = Errand(asset, files or [], definition, reading, patience_s)
    raise typer.Exit(run_send(errand, url, key, spool))
