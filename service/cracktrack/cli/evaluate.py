"""The options of `cracktrack evaluate`. It imports its work as it runs, so `--help` is quick."""

import math
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cracktrack.cli.file_options import DryRun, reads_histories
from cracktrack.cli.options import setting

if TYPE_CHECKING:
    from cracktrack.ingest.files import ReadOptions


class Variant(StrEnum):
    FLEET = "fleet"
    TEMPLATE = "template"
    SIR = "sir"
    PLAIN_LAW = "plain-law"


def _a_number(value: float | None) -> float | None:
    if value is not None and math.isnan(value):  # which passes any test of a range
        raise typer.BadParameter(f"{value} is not a number.")
    return value


def _a_fraction(value: float) -> float:
    if not 0 < value <= 1:
        raise typer.BadParameter(f"{value:g} is not above 0 and at most 1; for 10%, give 0.1.")
    return value


def _life_share(text: str) -> float:
    try:
        percent = float(text.removesuffix("%"))
    except ValueError:
        percent = math.nan
    # A bare 0.25 is likelier a fraction than a quarter of a percent.
    if not 0 <= percent < 100 or (0 < percent < 1 and not text.endswith("%")):
        problem = f"{text!r} is not a percentage of life below 100, as in 25,50,75."
        raise typer.BadParameter(problem, param_hint="'--at'")
    return percent / 100


@reads_histories
def evaluate(
    template: Annotated[
        Path,
        typer.Argument(metavar="TEMPLATE.json", help="An asset's definition, shared by the fleet."),
    ],
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="Crack histories, as a table or JSON.")
    ],
    reading: "ReadOptions",
    train: Annotated[
        Path | None,
        setting("--train", "Learn from these, in place of cross-validation.", metavar="FILE"),
    ] = None,
    folds: Annotated[
        int, setting("--folds", "Of cross-validation; at most one for each history.", min=2)
    ] = 10,
    compare: Annotated[
        list[Variant] | None,
        setting(
            "--compare",
            "fleet (the default), template, sir or plain-law; may be repeated.",
            metavar="VARIANT",
        ),
    ] = None,
    at: Annotated[
        list[str] | None,
        setting("--at", "Percentages of life. The default is 25,50,75,90.", metavar="LIST"),
    ] = None,
    every: Annotated[
        float | None,
        setting(
            "--every",
            "Read the scored histories at this interval.",
            metavar="CYCLES",
            min=1,
            max=10**12,
            callback=_a_number,
        ),
    ] = None,
    noise_mm: Annotated[
        float,
        setting(
            "--noise-mm", "Add this sd to scored readings.", min=0, max=10_000, callback=_a_number
        ),
    ] = 0,
    degrade_training: Annotated[
        bool, setting("--degrade-training", "Apply --every and --noise-mm to training too.")
    ] = False,
    seed: Annotated[int, setting("--seed", "Of the folds and the added noise.", min=0)] = 0,
    alpha: Annotated[
        float,
        setting("--alpha", "The half-width of the PH band and the cone.", callback=_a_fraction),
    ] = 0.1,
    window: Annotated[
        float,
        setting("--window", "The last share of life, for windowed scores.", callback=_a_fraction),
    ] = 0.5,
    jobs: Annotated[int, setting("--jobs", "Processes; they change no result.", min=1, max=61)] = 1,
    out: Annotated[
        Path | None, setting("--out", "Write tables, JSON and plots here.", metavar="DIR")
    ] = None,
    as_json: Annotated[bool, setting("--json", "Print JSON in place of the tables.")] = False,
    dry_run: DryRun = False,
) -> None:
    """Backtest RUL on run-to-failure histories, each held out from what its fleet learns."""
    shares = [_life_share(each) for text in at or () for each in text.replace(",", " ").split()]
    if degrade_training and not (every or noise_mm):
        raise typer.BadParameter("needs --every or --noise-mm.", param_hint="'--degrade-training'")
    if dry_run:
        from cracktrack.cli.dry_run import show_histories

        show_histories(template, [file, train] if train else [file], reading, as_json)
        return

    from cracktrack.analysis import BacktestSettings
    from cracktrack.cli.evaluating import run_evaluation

    lists = {"variants": [each.value for each in compare or ()], "life_shares": shares}
    settings = BacktestSettings(
        folds=folds,
        every_cycles=every,
        noise_mm=noise_mm,
        degrade_training=degrade_training,
        seed=seed,
        alpha=alpha,
        window=window,
        **{name: given for name, given in lists.items() if given},
    )
    run_evaluation(template, file, train, settings, reading, jobs, out, as_json)
