"""Coppe, Haftka and Kim on nonlinear regression: linearized standard errors against Monte Carlo."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from cracktrack.analysis import fits
from cracktrack.analysis.fits.problem import Problem
from cracktrack.analysis.fits.regression import fitted_parameters, linearized_fit
from cracktrack.analysis.fits.results import FittedParameter
from cracktrack.analysis.fits.settings import Parameter
from cracktrack.analysis.papers import report
from cracktrack.analysis.papers.fuselage import (
    INSPECTION_CYCLES,
    START_MM,
    fuselage_log,
    fuselage_model,
)
from cracktrack.analysis.papers.infinite_plate import uniform
from cracktrack.analysis.papers.report import Plot, Study, Table
from cracktrack.physics.arrays import Floats
from cracktrack.tracking import AssetModel, SizeReading

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Logs = Sequence[Sequence[SizeReading]]

_INSPECTING = fits.IncrementBayesSettings(every_cycles=INSPECTION_CYCLES)
_COMPARED_LOGS = 15
_FIRST_COMPARED = 1000  # before this, every 100th reading may show no growth, which a fit refuses
_WAYS = ("linearized", "Monte Carlo", "the fit's own check")
_METHODS = (
    "least squares, every cycle",
    "grid Bayes, every cycle",
    "least squares, every 100",
    "Bayes on increments, every 100",
)


@dataclass(frozen=True)
class _Errors:
    name: Parameter
    fitted: int  # how many parameters
    sds: Floats  # (checkpoints, ways)


def run(quick: bool) -> Study:
    checkpoints = (600, 1800) if quick else (300, 600, 1000, 1400, 1800, 2200)
    runs, refits = (8, 10) if quick else (150, 200)
    logs = [fuselage_log(seed, checkpoints[-1], multiple=1, bias_mm=0) for seed in range(runs)]
    one = fuselage_model("a", START_MM, bias_mm=0)
    three = fuselage_model("a", uniform(5, 15), bias_mm=uniform(-5, 5))
    errors = [each for model in (one, three) for each in _errors(model, logs, checkpoints, refits)]
    later = [cycles for cycles in checkpoints if cycles >= _FIRST_COMPARED]
    compared = np.array([_sds_of_m(one, logs[:_COMPARED_LOGS], cycles) for cycles in later])
    title, versus = (
        "Standard errors against Monte Carlo",
        "The sd of m by least squares and by Bayes",
    )
    rows = [
        (each.fitted, each.name, cycles, *sds, sds[0] / sds[1])
        for each in errors
        for cycles, sds in zip(checkpoints, each.sds.tolist(), strict=True)
    ]
    columns = ("parameters fitted", "parameter", "cycles", *_WAYS, "linearized / Monte Carlo")
    by_method = [(cycles, *sds) for cycles, sds in zip(later, compared.tolist(), strict=True)]
    return Study(
        "Nonlinear regression (Coppe, Haftka and Kim)",
        [
            Table("errors", title, columns, rows),
            Table("bayes", versus, ("cycles", *_METHODS), by_method),
        ],
        [
            Plot("errors", title, partial(_draw_errors, checkpoints, errors), (8.0, 6.0)),
            Plot("bayes", versus, partial(_draw_methods, later, compared)),
        ],
        [
            "Simulated: the fuselage panel with C known, and a reading of a at every cycle with "
            "uniform noise of ±1 mm. Bounds are 3.3 to 4.3 on m, and ±5 mm on the initial size and "
            "the bias.",
            f"Monte Carlo is the sd of the estimates over {runs} simulated histories, which is "
            f"itself uncertain by {(2 * runs) ** -0.5:.0%}. Linearized is their median standard "
            f"error. The fit's own check is {refits} refits, made from the first history alone.",
        ],
    )


def _errors(
    model: AssetModel, logs: Logs, checkpoints: Sequence[int], refits: int
) -> list[_Errors]:
    checking = fits.LeastSquaresSettings(monte_carlo_runs=refits)
    sds: dict[Parameter, list[list[float | None]]] = {}
    for cycles in checkpoints:
        found = [_fitted(model, log[: cycles + 1]) for log in logs]
        checked = fits.least_squares(model, logs[0][: cycles + 1], checking).parameters
        for name, first in checked.items():
            linearized = np.median([each[name].standard_error for each in found])
            spread = np.std([each[name].value for each in found], ddof=1)
            sds.setdefault(name, []).append(
                [float(linearized), float(spread), first.monte_carlo_sd]
            )
    return [_Errors(name, len(sds), np.array(rows)) for name, rows in sds.items()]


def _fitted(model: AssetModel, log: Sequence[SizeReading]) -> dict[Parameter, FittedParameter]:
    """Least squares without its forecast, which would double the time."""
    problem = Problem.of(model, log, None)
    return fitted_parameters(linearized_fit(problem, problem.priors.uncertain))


def _sds_of_m(model: AssetModel, logs: Logs, cycles: int) -> Floats:
    """By each of the methods; the median over the logs."""

    def by_method(log: Sequence[SizeReading]) -> list[float]:
        return [
            _fitted(model, log)["m"].standard_error,
            fits.grid_bayes(model, log).growth.m.sd,
            _fitted(model, log[::INSPECTION_CYCLES])["m"].standard_error,
            fits.increment_bayes(model, log, _INSPECTING).growth.m.sd,
        ]

    return np.asarray(np.median([by_method(log[: cycles + 1]) for log in logs], axis=0))


def _draw_errors(checkpoints: Sequence[int], errors: Sequence[_Errors], figure: Figure) -> None:
    for axes, each in zip(report.panels(figure, 2, 2), errors, strict=True):
        linearized, spread, checked = each.sds.T
        axes.semilogy(checkpoints, linearized, color=report.BLUE, label=_WAYS[0])
        axes.semilogy(checkpoints, spread, "o", color=report.ORANGE, label=_WAYS[1])
        axes.semilogy(checkpoints, checked, "x", color=report.GUIDE, label=_WAYS[2])
        axes.set(xlabel="cycles", ylabel=f"sd of {each.name}")
        axes.set_title("fitted alone" if each.fitted == 1 else "one of three fitted", fontsize=10)
    report.legend_below(figure)


def _draw_methods(checkpoints: Sequence[int], sds: Floats, figure: Figure) -> None:
    (axes,) = report.panels(figure)
    looks = (("+-", report.BLUE), ("o", report.GREEN), ("x--", report.BLUE), ("s-", report.ORANGE))
    for label, (style, color), sd in zip(_METHODS, looks, sds.T, strict=True):
        axes.semilogy(checkpoints, sd, style, color=color, label=label)
    axes.set(xlabel="cycles", ylabel="sd of m")
    report.legend_below(figure, most_columns=2)
