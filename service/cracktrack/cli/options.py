"""What the options of all commands have in common."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer


def setting(flag: str, purpose: str, **details: Any) -> Any:
    """An option that a CRACKTRACK_* variable can give too."""
    name = flag.split("/")[0].removeprefix("--").replace("-", "_").upper()
    return typer.Option(flag, envvar=f"CRACKTRACK_{name}", help=purpose, **details)


AssetFile = Annotated[
    Path, typer.Argument(metavar="ASSET.json", help="An asset's definition, or a fleet file.")
]
FleetFile = Annotated[
    Path | None,
    setting("--fleet", "The asset's fleet, as `learn` writes it.", metavar="FLEET.json"),
]
Name = Annotated[str | None, setting("--name", "The asset's name. The default is its file's stem.")]


def finite(value: float) -> float:
    if not math.isfinite(value):
        raise typer.BadParameter(f"{value} is not a finite number.")
    return value


def choice(given: str, names: Sequence[str], parameter: str) -> str:
    """The API's names have underscores, where a command line is apt to have hyphens."""
    if (name := given.lower().replace("-", "_")) not in names:
        problem = f"{given!r} is not one of {', '.join(names)}."
        raise typer.BadParameter(problem, param_hint=f"'{parameter}'")
    return name
