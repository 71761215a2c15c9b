"""Coppe, Haftka and Kim on least-squares-filtered Bayes: 5th percentiles against the true RUL."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from cracktrack import tracking
from cracktrack.analysis import fits
from cracktrack.analysis.papers import fuselage, report
from cracktrack.analysis.papers.infinite_plate import uniform
from cracktrack.analysis.papers.report import Cell, Plot, Study, Table
from cracktrack.physics.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Log = Sequence[tracking.SizeReading]
Percentiles = Mapping[str, Floats]
"""By method, each of shape (runs, checkpoints)."""

_BIAS_MM, _MULTIPLE = -2.0, 2.0
_PLAIN = fits.LeastSquaresSettings(monte_carlo_runs=0)
_RAW = fits.IncrementBayesSettings(every_cycles=fuselage.INSPECTION_CYCLES)
_FILTERED = fits.FilteredBayesSettings(every_cycles=fuselage.INSPECTION_CYCLES)
_LIVE = "live filter"
_COLORS = {
    "Bayes on increments": report.ORANGE,
    "filtered Bayes": report.GREEN,
    "least squares, size error only": report.RED,
    "least squares": report.PURPLE,
    _LIVE: report.BLUE,
}


def run(quick: bool) -> Study:
    checkpoints = (400, 500) if quick else (400, 800, 1200, 1500, 2000)
    runs, live_runs = (4, 2) if quick else (100, 10)
    # The paper's bounds: ±2 mm on the bias of a, and that plus the noise about the first reading.
    model = fuselage.fuselage_model("2a", uniform(6.5, 11.5), bias_mm=uniform(-4, 4))
    logs = [
        fuselage.fuselage_log(seed, checkpoints[-1], _MULTIPLE, _BIAS_MM) for seed in range(runs)
    ]
    fitted = np.array([[_fitted(model, log[: at + 1]) for at in checkpoints] for log in logs])
    live = np.array([_tracked(model, logs[seed], checkpoints, seed) for seed in range(live_runs)])
    p05 = dict(zip(_COLORS, [*np.moveaxis(fitted, 2, 0), live], strict=True))
    title = "The 5th percentile of RUL, by method"
    columns = (
        "method",
        "runs",
        "cycles",
        "true RUL",
        "mean",
        "sd",
        "mean / true",
        "share above true",
    )
    return Study(
        "Least-squares-filtered Bayes (Coppe, Haftka and Kim)",
        [Table("percentiles", title, columns, _rows(checkpoints, p05))],
        [Plot("percentiles", title, partial(_draw, checkpoints, p05), (9.5, 4.6))],
        [
            "Simulated: the fuselage panel with C known, and a reading of 2a at every cycle with a "
            "bias of −2 mm and uniform noise of ±1 mm. The two Bayesian updates inspect every 100 "
            "cycles. An honest 5th percentile is above the truth in 5% of runs.",
            "'Size error only' is the paper's forecast from least squares: it takes the fitted m "
            "as exact, and the size as uniform over the noise of one reading. The live filter is "
            "the default one, with no scatter.",
        ],
    )


def _fitted(model: tracking.AssetModel, log: Log) -> list[float]:
    """In the order of the methods."""
    regression = fits.least_squares(model, log, _PLAIN)
    return [
        fits.increment_bayes(model, log, _RAW).rul_cycles.p05,
        fits.filtered_bayes(model, log, _FILTERED).rul_cycles.p05,
        _by_size_error_only(regression, log[-1].cycles),
        regression.rul_cycles.p05,
    ]


def _by_size_error_only(regression: fits.LeastSquaresResult, cycles: float) -> float:
    crack = replace(fuselage.CRACK, m=regression.parameters["m"].value)
    size_mm = crack.size_after_mm(regression.parameters["initial_size_mm"].value, np.array(cycles))
    p95_mm = float(size_mm) + 0.9 * fuselage.NOISE_AMPLITUDE_MM / _MULTIPLE
    return crack.cycles_between(p95_mm, fuselage.CRITICAL_MM)


def _tracked(
    model: tracking.AssetModel, log: Log, checkpoints: Sequence[int], seed: int
) -> list[float]:
    settings = model.definition.filter.model_copy(update={"seed": seed})
    model = tracking.build_model(model.definition.model_copy(update={"filter": settings}))
    state, p05 = tracking.initial_state(model), []
    for reading in log:
        state, _ = tracking.step(model, state, reading)
        if reading.cycles in checkpoints:
            p05.append(tracking.estimate(model, state, "fuselage").rul_cycles.p05)
    return p05


def _rows(checkpoints: Sequence[int], p05: Percentiles) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    for method, runs in p05.items():
        for cycles, found in zip(checkpoints, runs.T, strict=True):
            true, mean = fuselage.LIFE_CYCLES - cycles, float(found.mean())
            sd, above = float(found.std(ddof=1)), float(np.mean(found > true))
            rows.append([method, len(found), cycles, true, mean, sd, mean / true, above])
    return rows


def _draw(checkpoints: Sequence[int], p05: Percentiles, figure: Figure) -> None:
    cycles = np.array(checkpoints)
    true = fuselage.LIFE_CYCLES - cycles
    in_cycles, in_shares = report.panels(figure, 1, 2)
    for axes, unit in ((in_cycles, 1.0), (in_shares, true)):
        axes.plot(cycles, true / unit, "--", color=report.GUIDE, label="true RUL")
        for at, (method, runs) in enumerate(p05.items()):
            aside = 22 * (at - len(p05) // 2) * (axes is in_shares)  # keeps the bars apart
            mean, sd = runs.mean(axis=0) / unit, runs.std(axis=0, ddof=1) / unit
            bars = sd if axes is in_shares else None
            axes.errorbar(
                cycles + aside, mean, bars, fmt=".-", lw=1.2, color=_COLORS[method], label=method
            )
    in_cycles.set(xlabel="cycles", ylabel="mean 5th percentile (cycles)")
    in_shares.set(
        xlabel="cycles (methods set apart for legibility)",
        ylabel="5th percentile / true RUL (mean ± sd)",
    )
    report.legend_below(figure, most_columns=3)
