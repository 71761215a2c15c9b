"""Dong and Kim on correlated parameters: their two tables, and the ridges behind them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from cracktrack.analysis.fits import StagedBayesResult
from cracktrack.analysis.fits.results import GridRow
from cracktrack.analysis.papers import report
from cracktrack.analysis.papers.correlated_cases import CASES, CRACK, NOISE_MM, Case
from cracktrack.analysis.papers.infinite_plate import uniform
from cracktrack.analysis.papers.report import Cell, Plot, Study, Table
from cracktrack.physics.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SETS = {"first set": report.ORANGE, "second set": report.BLUE, "both": "black"}
_COLUMNS = ("sd of", "readings", "printed", "reference grid", "ours", "ours, noise unknown")
_UNKNOWN_NOISE_MM = uniform(NOISE_MM / 3, 3 * NOISE_MM)
_ENCLOSED = 0.9


def run(quick: bool) -> Study:
    draws = 2 if quick else 24
    tables, plots = [], []
    for case in CASES:
        known = [case.fit(seed, NOISE_MM) for seed in range(draws)]
        unknown = [case.fit(seed, _UNKNOWN_NOISE_MM) for seed in range(draws)]
        tables.append(
            Table(case.name, f"{case.title}: posterior sd", _COLUMNS, _rows(case, known, unknown))
        )
        title = f"{case.title}: the regions that hold {_ENCLOSED:.0%} of each posterior"
        plots.append(Plot(case.name, title, partial(_draw, known[0]), (9.0, 4.4)))
    notes = [
        "Simulated: 20 readings and then 5, evenly spaced, with normal noise of 0.15 in and a "
        "known start size. Priors are uniform: 2 to 3.5 on m, and −18.5 to −16.5 on ln C.",
        f"Ours is the median over {draws} draws of the noise; where that is unknown, its prior is "
        "uniform from 0.05 to 0.45 in. The reference is a separate computation on a plain "
        "500 × 500 grid, over 12 other draws. The plots show the first draw.",
    ]
    return Study("Correlated parameters (Dong and Kim)", tables, plots, notes)


def _rows(
    case: Case, known: Sequence[StagedBayesResult], unknown: Sequence[StagedBayesResult]
) -> list[Sequence[Cell]]:
    return [
        (name, *cells)
        for name, printed in case.printed_sd.items()
        for cells in zip(
            _SETS,
            printed,
            case.reference_sd[name],
            _median_sds(known, name),
            _median_sds(unknown, name),
            strict=True,
        )
    ]


def _median_sds(results: Sequence[StagedBayesResult], name: str) -> list[float]:
    growths = [(each.first.growth, each.second.growth, each.growth) for each in results]
    sds = [[getattr(each, name).sd for each in sets] for sets in growths]
    return [float(sd) for sd in np.median(sds, axis=0)]


def _draw(result: StagedBayesResult, figure: Figure) -> None:
    """The ridges are so thin that they part only once their common slope is taken out."""
    growth = result.growth
    slope = round(-growth.correlation * growth.ln_c.sd / growth.m.sd, 2)
    grids = (result.first.grid, result.second.grid, result.grid)
    for axes, shear in zip(report.panels(figure, 1, 2), (0.0, slope), strict=True):
        for (label, color), grid in zip(_SETS.items(), grids, strict=True):
            _outline(axes, grid, shear, color, label)
        truth = CRACK.ln_c + shear * CRACK.m
        axes.plot(CRACK.m, truth, "*", color=report.RED, markersize=11, label="truth")
        axes.set(xlabel="m", ylabel=f"ln C + {shear} m" if shear else "ln C (in, ksi√in)")
    report.legend_below(figure)


def _outline(axes: Axes, grid: Sequence[GridRow], shear: float, color: str, label: str) -> None:
    """The densest region, which at each m is one stretch of ln C."""
    mass = np.array([row.probabilities for row in grid])
    ln_c = np.array([np.linspace(row.first_ln_c, row.last_ln_c, mass.shape[1]) for row in grid])
    density = mass / np.ptp(ln_c, axis=1, keepdims=True)
    inside = density >= np.quantile(density, 1 - _ENCLOSED, weights=mass, method="inverted_cdf")
    crossed = inside.any(axis=1)
    m: Floats = np.array([row.m for row in grid])[crossed]
    low = ln_c.min(axis=1, where=inside, initial=math.inf)[crossed]
    high = ln_c.max(axis=1, where=inside, initial=-math.inf)[crossed]
    axes.fill_between(m, low + shear * m, high + shear * m, color=color, alpha=0.45, label=label)
