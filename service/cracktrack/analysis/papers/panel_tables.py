"""The panel study's figures, as means over its runs. As in the paper, an estimate is a mean."""

from collections.abc import Mapping, Sequence

import numpy as np

from cracktrack.analysis import metrics
from cracktrack.analysis.papers.panel_runs import METHODS, Run
from cracktrack.analysis.papers.report import Cell, Table
from cracktrack.physics.arrays import Floats

Runs = Mapping[str, Sequence[Run]]  # by method

WINDOW = 0.5  # the last share of life, for α-λ and NCRE
_ALPHAS = (0.05, 0.1, 0.2)
_LIFE_SHARES = (0.25, 0.5, 0.75, 0.9)


def tables(runs: Runs) -> list[Table]:
    accuracy = Table(
        "accuracy",
        "Errors of the posterior mean, and how often the 90% interval of RUL held the truth",
        ("Filter", "Life, %", "Location, mm", "Size, mm", "RUL, %", "RUL covered, %"),
        [
            _row(method, round(100 * share), [_errors(run, share) for run in each])
            for method, each in runs.items()
            for share in _LIFE_SHARES
        ],
    )
    prognosis = Table(
        "metrics",
        f"The paper's metrics; α-λ and NCRE are over the last {WINDOW:.0%} of life",
        ("Filter", "α, %", "PH, % of life", "PH*, % of life", "α-λ, %", "NCRE, %"),
        [
            _row(method, round(100 * alpha), [life_metrics(run, alpha) for run in each])
            for method, each in runs.items()
            for alpha in _ALPHAS
        ],
    )
    parameters = Table(
        "parameters",
        "The posterior of the growth parameters, whose true values are ln C = −26.8 and m = 3.2",
        (
            "Filter",
            "Frames",
            "ln C",
            "sd of ln C",
            "m",
            "sd of m",
            "Correlation",
            "sd of ln C at one m",
        ),
        [
            _row(method, frames, [_parameters(run, frames - 1) for run in each])
            for method, each in runs.items()
            for frames in each[0].clouds
        ],
    )
    return [accuracy, prognosis, parameters]


def life_metrics(run: Run, alpha: float, window: float = WINDOW) -> Floats:
    """PH, PH*, windowed α-λ and NCRE, in percent. α-λ is NaN for a window with no frame."""
    predicted, truth, life = run.bands["rul_cycles"].mean, run.truth["rul_cycles"], run.life_cycles
    shares = (
        metrics.prognostic_horizon(predicted, truth, life, alpha) / life,
        metrics.lasting_horizon(predicted, truth, life, alpha) / life,
        metrics.windowed_alpha_lambda(predicted, truth, window * life, alpha),
        metrics.cumulative_relative_error(predicted, truth, window * life),
    )
    return np.asarray(100 * np.array(shares, dtype=float))


def _row(method: str, setting: int, by_run: Sequence[Floats]) -> list[Cell]:
    return [METHODS[method], setting, *np.mean(by_run, axis=0).tolist()]


def _errors(run: Run, life_share: float) -> Floats:
    at = np.searchsorted(run.cycles, life_share * run.life_cycles, side="right") - 1
    miss = {name: abs(band.mean[at] - run.truth[name][at]) for name, band in run.bands.items()}
    rul, truth = run.bands["rul_cycles"], run.truth["rul_cycles"][at]
    location_mm = np.hypot(miss["x_mm"], miss["y_mm"])
    covered = rul.p05[at] <= truth <= rul.p95[at]
    return np.array([location_mm, miss["size_mm"], 100 * miss["rul_cycles"] / truth, 100 * covered])


def _parameters(run: Run, at: int) -> Floats:
    ln_c, m, correlation = run.bands["ln_c"], run.bands["m"], run.correlation[at]
    across_ridge = ln_c.sd[at] * np.sqrt(1 - correlation**2)
    return np.array([ln_c.mean[at], ln_c.sd[at], m.mean[at], m.sd[at], correlation, across_ridge])
