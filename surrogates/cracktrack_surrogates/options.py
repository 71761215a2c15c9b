"""The options that the commands share."""

import math
from pathlib import Path
from typing import Annotated

import typer

from cracktrack_surrogates.case_table import KUnit, StrainUnit
from cracktrack_surrogates.settings import Architecture


def _usable_noise(value: float) -> float:
    if not (math.isfinite(value) and 0 < value < 1e6):
        raise typer.BadParameter(f"{value:g} is not above 0 and below 1e6.")
    return value


BundleArgument = Annotated[
    str, typer.Argument(metavar="BUNDLE", help="A shipped name, a folder or a zip file.")
]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the bundle and its report.")]
Seed = Annotated[int, typer.Option(min=0, help="Of the cases and the training.")]
Jobs = Annotated[int | None, typer.Option(min=1, help="Processes.  [default: one a core]")]
Kind = Annotated[
    Architecture,
    typer.Option(help="One network for all gauges, or the panel paper's one for each."),
]
Epochs = Annotated[int, typer.Option(min=1, help="The most for each of the paper's networks.")]
Noise = Annotated[
    float,
    typer.Option(
        callback=_usable_noise, help="Of the gauges in µε, for the map of detectable cracks."
    ),
]
TableKUnit = Annotated[KUnit, typer.Option(help="Of K in the table of cases.")]
TableStrainUnit = Annotated[StrainUnit, typer.Option(help="Of strain in the table of cases.")]
