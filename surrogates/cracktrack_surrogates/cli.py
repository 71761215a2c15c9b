"""The `cracktrack-surrogates` command. `predict` needs none of the packages of the extra."""

import io
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from cracktrack.bundles import BundleError, load_bundle, shipped_names
from cracktrack.cli.terminal import CommandError, explained, tell
from cracktrack.ingest.table import FileError
from cracktrack_surrogates import options
from cracktrack_surrogates.case_table import TableUnits
from cracktrack_surrogates.description import load_description
from cracktrack_surrogates.panel import PanelError, load_panel, shipped_panel_file
from cracktrack_surrogates.parallel import usable_cores
from cracktrack_surrogates.predict import read_cracks, write_predictions
from cracktrack_surrogates.settings import LEAST_CASES, BuildSettings
from cracktrack_surrogates.terminal import progress_bars, show_result

__all__ = ["main"]

_EXTRA_MODULES = {"skfem": "scikit-fem", "matplotlib": "matplotlib"}
_FAULTS = PanelError, BundleError, FileError, OSError

app = typer.Typer(
    help="Build and query the networks that give a structure's strains and K.",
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
        app(prog_name="cracktrack-surrogates", auto_envvar_prefix="CRACKTRACK")
    except CommandError as error:
        tell("error", str(error))
        sys.exit(1)


@app.command()
def build(
    panel_file: Annotated[
        str, typer.Argument(metavar="PANEL.toml", help="A panel file, or a shipped bundle's name.")
    ],
    out: options.Out,
    cases: Annotated[
        int, typer.Option(min=LEAST_CASES, help="Cracks to solve.")
    ] = BuildSettings.cases,
    steps: Annotated[
        int, typer.Option(min=1, help="Training steps for each shared network.")
    ] = BuildSettings.steps,
    seed: options.Seed = BuildSettings.seed,
    jobs: options.Jobs = None,
    case_file: Annotated[
        Path | None,
        typer.Option(help="Keeps the solved cases for the next build.  [default: DIR/cases.npz]"),
    ] = None,
    architecture: options.Kind = BuildSettings.architecture,
    epochs: options.Epochs = BuildSettings.epochs,
    noise: options.Noise = BuildSettings.noise_microstrain,
) -> None:
    """Solve cracks all over a panel, train, and write a bundle. Run it again to resume."""
    _require_extra("build")
    from cracktrack_surrogates.build import build_bundle

    settings = BuildSettings(
        cases, steps, seed, jobs or usable_cores(), architecture, epochs, noise
    )
    with explained(*_FAULTS):
        panel = load_panel(_or_shipped(panel_file))
        with progress_bars() as report:
            bundle = build_bundle(panel, out, settings, case_file, report)
    show_result(bundle, out)


@app.command()
def train(
    description: Annotated[
        str, typer.Argument(metavar="STRUCTURE.toml", help="A description, or a panel file.")
    ],
    table: Annotated[
        Path, typer.Argument(metavar="CASES.csv", help="With the columns that predict prints.")
    ],
    out: options.Out,
    k_unit: options.TableKUnit = TableUnits.k,
    strain_unit: options.TableStrainUnit = TableUnits.strain,
    steps: Annotated[
        int | None,
        typer.Option(min=1, help="For each shared network.  [default: by the number of cases]"),
    ] = None,
    seed: options.Seed = BuildSettings.seed,
    jobs: options.Jobs = None,
    architecture: options.Kind = BuildSettings.architecture,
    epochs: options.Epochs = BuildSettings.epochs,
    noise: options.Noise = BuildSettings.noise_microstrain,
) -> None:
    """Train on your own cases, from another solver or from tests, and write a bundle."""
    _require_extra("train")
    from cracktrack_surrogates.from_table import train_on_table

    settings = BuildSettings(
        seed=seed,
        jobs=jobs or usable_cores(),
        architecture=architecture,
        epochs=epochs,
        noise_microstrain=noise,
    )
    with explained(*_FAULTS), progress_bars() as report:
        described, units = (
            load_description(_or_shipped(description)),
            TableUnits(k_unit, strain_unit),
        )
        made = train_on_table(described, table, units, out, settings, steps, report)
    show_result(made.bundle, out, made.cautions)


@app.command()
def pack(
    manifest: Annotated[
        Path, typer.Argument(metavar="MANIFEST", help="A description, as TOML or JSON.")
    ],
    out: options.Out,
    strain: Annotated[
        Path | None, typer.Option(help="The strain network.  [default: strain.onnx beside it]")
    ] = None,
    stress_intensity: Annotated[
        Path | None, typer.Option(help="The K network.  [default: stress_intensity.onnx beside it]")
    ] = None,
    cases: Annotated[
        Path | None, typer.Option(help="A table of cases that the networks never saw.")
    ] = None,
    k_unit: options.TableKUnit = TableUnits.k,
    strain_unit: options.TableStrainUnit = TableUnits.strain,
    noise: options.Noise = BuildSettings.noise_microstrain,
) -> None:
    """Check your own ONNX networks, and write them as a bundle."""
    _require_extra("pack")
    from cracktrack_surrogates.from_networks import Networks, pack_networks

    networks = Networks(
        strain or manifest.parent / "strain.onnx",
        stress_intensity or manifest.parent / "stress_intensity.onnx",
    )
    with explained(*_FAULTS):
        units = TableUnits(k_unit, strain_unit)
        made = pack_networks(load_description(manifest), networks, cases, units, out, noise)
    show_result(made.bundle, out, made.cautions)


@app.command()
def report(
    bundle: options.BundleArgument,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the report.")],
    noise: options.Noise = BuildSettings.noise_microstrain,
) -> None:
    """Write a bundle's errors and its map of detectable cracks, for any noise."""
    _require_extra("report")
    from cracktrack_surrogates.report import write_report

    with explained(*_FAULTS):
        write_report(out, load_bundle(bundle), None, noise)
    print(f"Wrote {out / 'index.html'}")


@app.command()
def predict(
    bundle: options.BundleArgument,
    cracks_file: Annotated[
        Path, typer.Argument(metavar="CRACKS.csv", help="Columns x_mm, y_mm and half_length_mm.")
    ],
) -> None:
    """Print K and the gauges' strains for each crack, at the reference load, as CSV."""
    with explained(BundleError, FileError):
        loaded = load_bundle(bundle)
        cracks = read_cracks(cracks_file, loaded.manifest.domain)
    write_predictions(loaded, cracks, sys.stdout)


def _or_shipped(name: str) -> Path | str:
    return shipped_panel_file(name) if name in shipped_names() else name


def _require_extra(command: str) -> None:
    if missing := [name for module, name in _EXTRA_MODULES.items() if not find_spec(module)]:
        raise CommandError(
            f"{command} needs {' and '.join(missing)}; "
            "install the extra with: pip install 'cracktrack[surrogates]'"
        )
