"""The commands and their options. Each imports its work as it runs, so that `--help` is quick."""

import io
import sys
from pathlib import Path
from typing import Annotated

import typer

import cracktrack
from cracktrack.cli.backup import backup, move, restore
from cracktrack.cli.evaluate import evaluate
from cracktrack.cli.file_commands import learn, replay
from cracktrack.cli.fit import fit
from cracktrack.cli.keys import keys
from cracktrack.cli.options import finite, setting
from cracktrack.cli.reproduce import reproduce
from cracktrack.cli.send import send
from cracktrack.cli.serve import DEFAULT_PORT, serve
from cracktrack.cli.terminal import CommandError, tell
from cracktrack.cli.worker import worker

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name may not fit the console's code page
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="cracktrack")
    except CommandError as error:
        tell("error", str(error))
        sys.exit(1)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"cracktrack {cracktrack.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_print_version, is_eager=True),
    ] = False,
) -> None:
    """Diagnose fatigue cracks and forecast their remaining useful life (RUL), as distributions."""


app.command()(serve)
app.command()(worker)
app.add_typer(keys)
app.command()(send)


app.command()(replay)
app.command()(learn)


@app.command()
def register(
    bundle: Annotated[Path, typer.Argument(metavar="BUNDLE", help="A folder, or a zip file.")],
    url: Annotated[str, setting("--url", "The service.")] = f"http://127.0.0.1:{DEFAULT_PORT}",
    name: Annotated[
        str | None,
        setting("--name", "For assets to use. The default is the one in its manifest."),
    ] = None,
    replace: Annotated[
        bool, setting("--replace", "Take the name from another bundle. Assets keep theirs.")
    ] = False,
    key: Annotated[str | None, setting("--key", "An admin key, if the service has keys.")] = None,
) -> None:
    """Store a surrogate bundle in a running service."""
    from cracktrack.cli.register import run_register

    run_register(bundle, name, url, replace, key)


app.command()(backup)
app.command()(restore)
app.command()(move)
app.command()(evaluate)
app.command()(fit)
app.command()(reproduce)


@app.command()
def demo(
    port: Annotated[
        int | None,
        setting(
            "--port", f"The default is {DEFAULT_PORT}, or a free one if taken.", min=0, max=65535
        ),
    ] = None,
    frames: Annotated[int, setting("--frames", "Frames for each panel.", min=2, max=10_000)] = 60,
    seconds: Annotated[
        float,
        setting("--seconds", "The least time that the streams take.", min=0, callback=finite),
    ] = 30,
    particles: Annotated[
        int, setting("--particles", "For each panel; fewer run faster.", min=100, max=200_000)
    ] = 8000,
    keep_serving: Annotated[
        bool | None,
        setting(
            "--keep-serving/--exit",
            "What to do when the streams end. The default is to keep serving on a terminal.",
            show_default=False,
        ),
    ] = None,
) -> None:
    """Run the service with a few simulated panels, and show its estimates beside the truth."""
    from cracktrack.cli.demo import run_demo

    ports = (DEFAULT_PORT, 0) if port is None else (port,)
    keep_serving = sys.stdout.isatty() if keep_serving is None else keep_serving
    run_demo(ports, frames, seconds, particles, keep_serving)
