"""The panel study's pictures. Those of a single life show the first seed's."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from cracktrack.analysis import metrics
from cracktrack.analysis.papers.panel_runs import METHODS, Run
from cracktrack.analysis.papers.panel_tables import Runs, life_metrics
from cracktrack.analysis.papers.report import BLUE, ORANGE, Plot, legend_below, panels
from cracktrack.physics.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_COLORS = {"sir": ORANGE, "resample_move": BLUE}
_DASHES = {"sir": "--", "resample_move": "-"}
_LABELS = {
    "x_mm": "x, mm",
    "y_mm": "y, mm",
    "size_mm": "a, mm",
    "rul_cycles": "RUL, cycles",
    "ln_c": "ln C (mm/cycle, MPa√mm)",
    "m": "m",
}
_CLOUD_VIEWS = (("x_mm", "y_mm"), ("x_mm", "size_mm"), ("m", "ln_c"))
_CONE_ALPHA = 0.2


def plots(runs: Runs) -> list[Plot]:
    first = {method: each[0] for method, each in runs.items()}
    state = partial(_against_time, first, ("x_mm", "y_mm", "size_mm", "rul_cycles"))
    growth = partial(_against_time, first, ("ln_c", "m"))
    return [
        Plot("state", "The crack and its RUL: mean and 90% interval", state, (9.5, 6.4)),
        Plot("parameters", "The growth parameters: mean and 90% interval", growth, (9.5, 3.9)),
        Plot("clouds", "The particles as frames arrive", partial(_clouds, first), (9.5, 8.4)),
        Plot("metrics", "The paper's metrics: means of runs", partial(_metrics, runs), (9.5, 6.4)),
    ]


def _against_time(first: dict[str, Run], quantities: Sequence[str], figure: Figure) -> None:
    for axes, name in zip(panels(figure, len(quantities) // 2, 2), quantities, strict=True):
        for method, run in first.items():
            band = run.bands[name]
            axes.fill_between(
                run.cycles, band.p05, band.p95, color=_COLORS[method], alpha=0.2, lw=0
            )
            _line(axes, method, run.cycles, band.mean)
        axes.plot(run.cycles, run.truth[name], color="black", lw=1, label="Truth")
        axes.set(xlabel="Cycles", ylabel=_LABELS[name], xlim=(0, run.life_cycles))
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.locator_params(axis="x", nbins=4)
        if name == "rul_cycles":
            axes.set_ylim(0, 2.5 * run.life_cycles)
            axes.yaxis.set_major_formatter("{x:,.0f}")
    legend_below(figure)


def _clouds(first: dict[str, Run], figure: Figure) -> None:
    any_run = next(iter(first.values()))
    grid = iter(panels(figure, len(_CLOUD_VIEWS), len(any_run.clouds)))
    for across, up in _CLOUD_VIEWS:
        row = {frames: next(grid) for frames in any_run.clouds}
        for frames, axes in row.items():
            for method, run in first.items():
                points = (getattr(run.clouds[frames], name) for name in (across, up))
                axes.plot(*points, ".", color=_COLORS[method], ms=2.5)
                axes.plot([], [], "o", color=_COLORS[method], label=METHODS[method])
            truth = (any_run.truth[name][frames - 1] for name in (across, up))
            axes.plot(*truth, "+", color="black", ms=9, mew=1.3, label="Truth")
            axes.set(xlabel=_LABELS[across], ylabel=_LABELS[up])
            axes.set_title(f"After frame {frames}", fontsize=10)
        earliest, *later = row.values()
        for axes in later:  # on one scale, or the clouds would not be seen to shrink
            axes.sharex(earliest)
            axes.sharey(earliest)
        earliest.autoscale()
    legend_below(figure)


def _metrics(runs: Runs, figure: Figure) -> None:
    horizon, lasting, cone, error = panels(figure, 2, 2)
    alphas, windows = np.linspace(0.01, 0.3, 30), np.linspace(0.05, 1, 20)
    for method, each in runs.items():
        by_alpha = np.mean([[life_metrics(run, a) for a in alphas] for run in each], axis=0)
        by_window = [[life_metrics(run, _CONE_ALPHA, w) for w in windows] for run in each]
        errors = [
            metrics.relative_error(run.bands["rul_cycles"].mean, run.truth["rul_cycles"])
            for run in each
        ]
        _line(horizon, method, 100 * alphas, by_alpha[:, 0])
        _line(lasting, method, 100 * alphas, by_alpha[:, 1])
        _line(cone, method, 100 * windows, np.mean(by_window, axis=0)[:, 2])
        _line(error, method, 100 * each[0].cycles / each[0].life_cycles, 100 * np.mean(errors, 0))
    horizon.set(xlabel="α, %", ylabel="PH, % of life")
    lasting.set(xlabel="α, %", ylabel="PH*, % of life")
    cone.set(xlabel="Window: the last % of life", ylabel=f"α-λ with α = {_CONE_ALPHA:.0%}, %")
    error.set(xlabel="Life, %", ylabel="Relative error of RUL, %")
    for axes in figure.axes:
        axes.set(xlim=(0, None), ylim=(0, 102))
    legend_below(figure)


def _line(axes: Axes, method: str, x: Floats, y: Floats) -> None:
    axes.plot(x, y, _DASHES[method], color=_COLORS[method], lw=1.6, label=METHODS[method])
