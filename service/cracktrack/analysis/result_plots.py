"""A fit or a fusion as a picture. This module needs matplotlib, from the extra `plots`."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cracktrack.analysis.fits import results as fits
from cracktrack.analysis.fits.optimum import best_fit
from cracktrack.analysis.fits.priors import Priors, value_span
from cracktrack.analysis.fits.problem import Problem, trials_about
from cracktrack.analysis.fusion import Fusion
from cracktrack.analysis.methods import AnalysisResult
from cracktrack.analysis.papers.report import BLUE, GREEN, GUIDE, ORANGE, Plot, legend_below, panels
from cracktrack.analysis.series import SizeSeries, size_series
from cracktrack.tracking import AssetModel, Observation

_MASS = 0.9
_FARTHEST_LIVES = 4.0  # an end of life that lies further on would squeeze the readings
_INCHES = (9.5, 4.2)


def plot_of(model: AssetModel, observations: Sequence[Observation], result: AnalysisResult) -> Plot:
    title = f"{result.method} at {result.cycles:,.15g} cycles"
    if isinstance(result, Fusion):
        draw = partial(_fusion, size_series(model, observations, result.source), result)
    else:
        draw = partial(_fit, Problem.of(model, observations, result.source), result)
    return Plot(result.method, title, draw, _INCHES)


def _fit(problem: Problem, result: fits.FitResult, figure: Figure) -> None:
    sizes, detail = panels(figure, 1, 2)
    _readings(sizes, problem.series)
    now = result.size_mm
    reach = [[now.p50 - now.p05], [now.p95 - now.p50]]
    sizes.errorbar(result.cycles, now.p50, reach, fmt="D", ms=4, color=BLUE, label="a now, 90%")
    _end_of_life(sizes, result)
    for at, cycles in enumerate(problem.spike_cycles):  # their values would dwarf the rest
        sizes.axvline(cycles, color=ORANGE, lw=0.8, ls=":", label=None if at else "Set aside")
    match result:
        case fits.LeastSquaresResult():
            _curve_and_residuals(sizes, detail, problem, result)
        case fits.GridBayesResult():
            _region(detail, result.grid, result.growth, BLUE, "Posterior")
        case fits.StagedBayesResult():
            sizes.axvline(result.split_cycles, color=GUIDE, lw=0.8, ls=":")
            _region(detail, result.first.grid, result.first.growth, ORANGE, "First stage")
            _region(detail, result.second.grid, result.second.growth, GREEN, "Second stage")
            _region(detail, result.grid, result.growth, BLUE, "Both")
        case fits.IncrementBayesResult() | fits.FilteredBayesResult():
            cycles, size_mm = np.transpose([(i.cycles, i.size_mm) for i in result.inspections])
            sizes.plot(cycles, size_mm, "o", ms=6, mfc="none", color=ORANGE, label="Inspections")
            _outline(detail, result.growth, problem.priors, BLUE, "Posterior")
    if not isinstance(result, fits.LeastSquaresResult):
        fitted_mm = best_fit(problem, problem.priors.uncertain).size_mm
        sizes.plot(problem.series.cycles, fitted_mm, color=BLUE, lw=1, label="Least-squares a")
        if "m" in problem.priors.uncertain and "ln_c" in problem.priors.uncertain:
            detail.set(xlabel="m", ylabel=f"ln C ({result.units})")
        else:
            detail.set_ylabel("m" if "m" in problem.priors.uncertain else f"ln C ({result.units})")
    legend_below(figure, 4)


def _end_of_life(axes: Axes, result: fits.FitResult) -> None:
    rul = result.rul_cycles
    if rul.p95 < _FARTHEST_LIVES * result.cycles:
        ends = result.cycles + rul.p05, result.cycles + rul.p95
        axes.axvspan(*ends, color=GUIDE, alpha=0.2, lw=0, label="End of life, 90%")


def _readings(axes: Axes, series: SizeSeries) -> None:
    label = "Readings" if series.multiple == 1 else "Readings, halved"
    axes.plot(series.cycles, series.reading_mm / series.multiple, ".", color=GUIDE, label=label)
    _against_cycles(axes, "a, mm")


def _against_cycles(axes: Axes, label: str) -> None:
    axes.set(xlabel="Cycles", ylabel=label)
    axes.xaxis.set_major_formatter("{x:,.10g}")
    axes.locator_params(axis="x", nbins=5)


def _curve_and_residuals(
    sizes: Axes, residuals: Axes, problem: Problem, result: fits.LeastSquaresResult
) -> None:
    series, fitted = problem.series, {name: each.value for name, each in result.parameters.items()}
    best = trials_about({**problem.priors.medians, **fitted})
    size_mm, reading_mm = (f(best, series.exposure) for f in (problem.size_mm, problem.reading_mm))
    sizes.plot(series.cycles, size_mm, color=BLUE, label="Fitted a, without the bias")
    residuals.plot(series.cycles, series.reading_mm - reading_mm[:, 0], ".", color=GUIDE)
    residuals.axhline(0, color=BLUE, lw=1)
    _against_cycles(residuals, "Reading minus fit, mm")


def _region(
    axes: Axes, grid: Sequence[fits.GridRow], growth: fits.GrowthPosterior, color: str, name: str
) -> None:
    """The smallest region that holds most of the probability."""
    mass = np.array([row.probabilities for row in grid])
    if not (growth.m.sd and growth.ln_c.sd):  # one of the two is known
        _intervals(axes, growth, color, name)
        return
    ln_c = np.array([np.linspace(row.first_ln_c, row.last_ln_c, mass.shape[1]) for row in grid])
    m = np.broadcast_to([[row.m] for row in grid], mass.shape)
    density = mass / np.maximum(ln_c[:, 1:2] - ln_c[:, :1], 1e-300)
    level = np.quantile(density, 1 - _MASS, weights=mass, method="inverted_cdf")
    axes.contourf(m, ln_c, density, [level, 2 * density.max()], colors=color, alpha=0.55)
    axes.fill([], [], color=color, alpha=0.55, label=f"{name}, {_MASS:.0%}")
    axes.use_sticky_edges = False


def _outline(
    axes: Axes, growth: fits.GrowthPosterior, priors: Priors, color: str, name: str
) -> None:
    """With no grid at hand, the region of a normal distribution with the same moments."""
    if not (growth.m.sd and growth.ln_c.sd):
        _intervals(axes, growth, color, name)
        return
    radius, angle = np.sqrt(-2 * np.log(1 - _MASS)), np.linspace(0, 2 * np.pi, 200)
    m = growth.m.mean + radius * growth.m.sd * np.cos(angle)
    ln_c = growth.ln_c.mean + radius * growth.ln_c.sd * np.cos(
        angle + np.arccos(growth.correlation)
    )
    m = np.clip(m, *value_span(priors.marginals["m"]))
    ln_c = np.clip(ln_c, *value_span(priors.marginals["ln_c"]))
    axes.fill(m, ln_c, color=color, alpha=0.55, lw=0, label=f"{name} as a normal, {_MASS:.0%}")


def _intervals(axes: Axes, growth: fits.GrowthPosterior, color: str, name: str) -> None:
    """Of the one parameter that is not known."""
    value = growth.m if growth.m.sd else growth.ln_c
    reach = [[value.p50 - value.p05], [value.p95 - value.p50]]
    axes.errorbar([name], value.p50, reach, fmt="o", color=color, label=f"{name}, {_MASS:.0%}")
    axes.margins(x=0.3)


def _fusion(series: SizeSeries, result: Fusion, figure: Figure) -> None:
    sizes, failure = panels(figure, 1, 2)
    stages = (("Simulations alone", result.before, ORANGE), ("With readings", result.after, BLUE))
    for name, stage, color in stages:
        cycles = [point.cycles for point in stage.bands]
        p05, p50, p95 = np.transpose(
            [(point.size_mm.p05, point.size_mm.p50, point.size_mm.p95) for point in stage.bands]
        )
        sizes.fill_between(cycles, p05, p95, color=color, alpha=0.2, lw=0)
        sizes.plot(cycles, p50, color=color, label=f"{name}: median and 90%")
        failure.plot(cycles, [point.failure_probability for point in stage.bands], color=color)
    _readings(sizes, series)
    _against_cycles(failure, "Probability of failure")
    legend_below(figure)
