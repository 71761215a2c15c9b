"""The warnings that the fits share: where the readings or the asset break their assumptions."""

import math
from collections.abc import Iterable, Iterator

import numpy as np
from scipy.special import chdtri, fdtri

from cracktrack.analysis.fits.optimum import Optimum
from cracktrack.analysis.fits.problem import Problem
from cracktrack.analysis.fits.settings import Parameter
from cracktrack.inference.marginals import Known
from cracktrack.inference.prior import LN_C
from cracktrack.physics.arrays import Floats
from cracktrack.tracking.results import Notice

_RARE = 1e-3  # the chance of a false alarm in a test of the residuals
_NEIGHBOR_SDS = 2.6  # looser, as a short series cannot reach much more
_BLOCKS = 10
_SMOOTH = 0.5  # of the stated noise
_ROUNDING = 0.01  # residuals under this share of the stated noise show only the arithmetic
_OUTLYING_SDS = 6.0
_SHOWS_ITS_NOISE = 10  # degrees of freedom


def common_notices(optimum: Optimum) -> list[Notice]:
    problem = optimum.problem
    found = [*_about_residuals(optimum), *_about_records(problem), *_about_the_asset(problem)]
    return [Notice(code=code, message=message) for code, message in found]


def on_bound(names: Iterable[Parameter]) -> list[Notice]:
    message = (
        "The readings push {} to the edge of what the asset allows, so the result leans on that "
        "bound. Widen the prior, or check the units and the load."
    )
    return _naming("on_bound", message, names)


def ill_conditioned(names: Iterable[Parameter]) -> list[Notice]:
    message = (
        "The readings cannot separate {}: a change in one is undone by the rest. Do not use the "
        "values one by one, or at another load. More growth, or a second load, would part them."
    )
    return _naming("ill_conditioned", message, names)


def held(names: Iterable[Parameter]) -> list[Notice]:
    message = "This fit holds {} at the prior's median, so the intervals leave that doubt out."
    return _naming("held_parameters", message, names)


def too_smooth(optimum: Optimum) -> list[Notice]:
    """For a method that takes its noise from the residuals."""
    freedom, least_mm = optimum.degrees_of_freedom, optimum.problem.noise.level_mm.quantile(0.01)
    share = optimum.noise_mm / least_mm
    if share > _SMOOTH or freedom * share**2 > chdtri(freedom, 1 - _RARE):
        return []
    message = (
        f"The readings lie only {optimum.noise_mm:.2g} mm from the fit, far under their stated "
        "noise, and the intervals follow that. If they were smoothed, the intervals are too narrow."
    )
    return [Notice(code="too_smooth", message=message)]


def _naming(code: str, message: str, names: Iterable[Parameter]) -> list[Notice]:
    listed = " and ".join(", ".join(names).rsplit(", ", 1))
    return [Notice(code=code, message=message.format(listed))] if listed else []


def _about_residuals(optimum: Optimum) -> Iterator[tuple[str, str]]:
    residuals, freedom = optimum.residuals_mm, optimum.degrees_of_freedom
    level_mm, shown_mm = optimum.problem.noise.level_mm, optimum.noise_mm
    if not optimum.has_converged:
        yield (
            "not_converged",
            "The search for the best fit ran out of steps, so the result may be wrong. A reading "
            "whose noise is far below the others' can cause that.",
        )
    if freedom < 1 or shown_mm < _ROUNDING * level_mm.quantile(0.05):
        return
    if _drifts(residuals, len(optimum.free)):
        yield (
            "correlated_residuals",
            "The residuals run in streaks: the crack departs from the exact law, as real metal "
            "does, or the errors are correlated. The intervals are too narrow, perhaps by far.",
        )
    if freedom * (shown_mm / level_mm.quantile(0.99)) ** 2 > chdtri(freedom, _RARE):
        yield (
            "poor_fit",
            f"The readings lie {shown_mm:.3g} mm from the best fit, which is more than their "
            "stated noise allows, so the intervals may be too narrow.",
        )
    worst = np.abs(residuals).argmax()
    least_mm = level_mm.quantile(0.05 if freedom >= _SHOWS_ITS_NOISE else 0.95)
    typical_mm = max(1.5 * float(np.median(np.abs(residuals))), least_mm)
    if abs(residuals[worst]) > _OUTLYING_SDS * typical_mm:
        yield (
            "outlying_reading",
            f"The reading at {optimum.problem.series.cycles[worst]:.15g} cycles lies far from the "
            "fit, and pulls it. Check that reading.",
        )


def _drifts(residuals: Floats, parameters: int) -> bool:
    """Neighbors that are alike show short streaks; the means of blocks show long, faint ones."""
    count, misfit = len(residuals), residuals @ residuals
    # Each fitted parameter takes about 1/n from the correlation of neighbors.
    alike = residuals[1:] @ residuals[:-1] / misfit + parameters / count
    if alike * math.sqrt(count) > _NEIGHBOR_SDS:
        return True
    if count < 3 * _BLOCKS:
        return False
    between = sum(len(block) * block.mean() ** 2 for block in np.array_split(residuals, _BLOCKS))
    limit = fdtri(_BLOCKS, count - _BLOCKS, 1 - _RARE) * _BLOCKS / (count - _BLOCKS)
    return bool(between > limit * (misfit - between))


def _about_records(problem: Problem) -> Iterator[tuple[str, str]]:
    series, spikes = problem.series, problem.spike_cycles
    if len(spikes):
        yield (
            "implausible_reading",
            f"Readings set aside, as far out of line with their neighbors: {len(spikes)}, the "
            f"first at {spikes[0]:.15g} cycles.",
        )
    if series.left_out:
        yield (
            "unusable_reading",
            "Records left out, as they do not fit the asset's definition or state a load out of "
            f"all proportion to it: {series.left_out}.",
        )
    if series.later_readings:
        yield (
            "later_readings_unused",
            f"The last size fitted is at {series.cycles[-1]:.15g} cycles, and growth since then is "
            f"forecast. Later readings from other sources, not used: {series.later_readings}.",
        )
    if not isinstance(problem.noise.level_mm, Known) and not np.isnan(series.noise_mm).all():
        yield (
            "mixed_noise",
            "Some readings state their own noise, and the source's is uncertain. The stated values "
            "serve as weights against its median, and are scaled with it.",
        )


def _about_the_asset(problem: Problem) -> Iterator[tuple[str, str]]:
    crack = problem.model.crack
    if crack.scatter.cells:
        yield (
            "scatter_ignored",
            "The asset lets growth depart from the law, and this method does not. Its RUL interval "
            "is too narrow to act on: use the live estimate for that.",
        )
    if problem.priors.marginals["ln_c"] is not crack.prior.marginals[LN_C]:
        yield (
            "apparent_ln_c",
            "K is uncertain, by the stress factor or the surrogate's error, and sizes cannot tell "
            "that from C. So ln C is given for the median K, and takes up its error.",
        )
