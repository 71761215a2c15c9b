"""Two stages of growth, or two loads, whose ridges in m and ln C cross. After Dong and Kim."""

from collections.abc import Sequence

import numpy as np
from scipy.special import chdtrc

from cracktrack.analysis.fits.grid import grid_result, size_posterior
from cracktrack.analysis.fits.optimum import Optimum, best_fit
from cracktrack.analysis.fits.posterior import refuse_known_law
from cracktrack.analysis.fits.problem import Problem
from cracktrack.analysis.fits.results import GrowthPosterior, Stage, StagedBayesResult
from cracktrack.analysis.fits.screening import refuse_too_few
from cracktrack.analysis.fits.settings import StagedBayesSettings
from cracktrack.analysis.series import SizeSeries
from cracktrack.physics.arrays import Floats, Indices, Mask
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.observations import Observation
from cracktrack.tracking.results import Notice
from cracktrack.tracking.validation import InvalidInputError

_DEFAULTS = StagedBayesSettings()
_FEWEST = 2  # cycle counts in a stage
_RARE = 1e-3
_DISAGREE = Notice(
    code="stages_disagree",
    message="No one law fits both stages, so the posterior from both means little. The crack "
    "departs from the law, or a load or the structure is not as stated.",
)


def staged_bayes(
    model: AssetModel,
    observations: Sequence[Observation],
    settings: StagedBayesSettings = _DEFAULTS,
) -> StagedBayesResult:
    """The grid posterior from each stage's readings, and from both.

    Both is not the product of the two, which would count the prior twice and give each stage its
    own initial size, bias and noise.
    """
    problem = Problem.of(model, observations, settings.source)
    refuse_known_law(problem.priors)
    refuse_too_few(problem.series, 2 * _FEWEST, "a fit in two stages")
    optimum = best_fit(problem, problem.priors.uncertain)
    split = _default_split(optimum) if settings.split_cycles is None else settings.split_cycles
    first, second = (
        _stage(optimum, half, settings.grid_points) for half in _halves(problem.series, split)
    )
    both = grid_result(optimum, settings.grid_points, settings.seed)
    return StagedBayesResult(
        **both.model_dump(exclude={"method", "warnings"}),
        warnings=both.warnings + [_DISAGREE] * _disagree(first.growth, second.growth),
        split_cycles=split,
        first=first,
        second=second,
    )


def _disagree(*stages: GrowthPosterior) -> bool:
    """By the distance between their means. The prior that they share only brings those closer."""
    sds = np.array([(each.m.sd, each.ln_c.sd) for each in stages])
    correlations = [[[1, each.correlation], [each.correlation, 1]] for each in stages]
    covariance = np.einsum("si,sij,sj->ij", sds, correlations, sds)
    (gap,) = np.diff([(each.m.mean, each.ln_c.mean) for each in stages], axis=0)
    distance = gap @ np.linalg.pinv(covariance, hermitian=True) @ gap
    return bool(chdtrc(max(np.count_nonzero(sds[0]), 1), distance) < _RARE)


def _default_split(optimum: Optimum) -> float:
    """The change of load, or else the reading, that is nearest the middle of the growth in ln a."""
    series, ln_size = optimum.problem.series, np.log(optimum.size_mm)
    changes = series.load_change_cycles[_can_split(series, series.load_change_cycles)]
    choices = changes if len(changes) else series.cycles[_can_split(series, series.cycles)]
    off_middle = np.interp(choices, series.cycles, ln_size) - (ln_size[0] + ln_size[-1]) / 2
    return float(choices[np.abs(off_middle).argmin()])


def _can_split(series: SizeSeries, cycles: Floats) -> Mask:
    counts = np.unique(series.cycles)
    return np.asarray((counts[_FEWEST - 1] <= cycles) & (cycles < counts[-_FEWEST]))


def _halves(series: SizeSeries, split_cycles: float) -> tuple[Indices, Indices]:
    if not _can_split(series, np.array(split_cycles)):
        reason = (
            f"should leave readings at {_FEWEST} cycle counts on each side; they run from "
            f"{series.cycles[0]:.15g} to {series.cycles[-1]:.15g}, got {split_cycles:.15g}"
        )
        raise InvalidInputError.at("split_cycles", reason)
    is_first = series.cycles <= split_cycles
    return np.flatnonzero(is_first), np.flatnonzero(~is_first)


def _stage(optimum: Optimum, chosen: Indices, grid_points: int) -> Stage:
    problem = optimum.problem.take(chosen)
    posterior = size_posterior(problem, optimum.values, grid_points)
    return Stage(
        readings=len(chosen),
        first_cycles=problem.series.cycles[0],
        last_cycles=problem.series.cycles[-1],
        growth=posterior.growth(),
        grid=posterior.rows(),
    )
