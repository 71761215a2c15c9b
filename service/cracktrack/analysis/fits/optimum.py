"""The least-squares optimum, which every fit finds first and is checked against."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import optimize

from cracktrack.analysis.fits.priors import value_span
from cracktrack.analysis.fits.problem import Problem, Trials, Values, trials_about
from cracktrack.analysis.fits.settings import Parameter
from cracktrack.inference.carryover import long_run_gain
from cracktrack.physics.arrays import Floats
from cracktrack.tracking.validation import InvalidInputError

Response = Callable[[Trials], Floats]
"""From n trials to k numbers for each, shape (k, n)."""

_STEP = 1e-6  # of a central difference; all four parameters have scales near 1
_SCAN_POINTS, _SCAN_READINGS = 100, 50
_FAR_SDS, _FAR_SHARE = 6.0, 0.2  # a typical residual beyond both is no matter of noise or scatter
_FAR_MEAN_ERRORS = 4.0  # standard errors, for the mean residual


@dataclass(frozen=True)
class Optimum:
    problem: Problem
    free: tuple[Parameter, ...]
    values: Values  # of all four parameters
    has_converged: bool

    @cached_property
    def residuals_mm(self) -> Floats:
        """Whitened."""
        return self.problem.residuals_mm(trials_about(self.values))[:, 0]

    @cached_property
    def size_mm(self) -> Floats:
        """The fitted a at each reading."""
        return self.problem.size_mm(trials_about(self.values), self.problem.series.exposure)[:, 0]

    @property
    def degrees_of_freedom(self) -> int:
        return len(self.problem.series) - len(self.free)

    @property
    def noise_mm(self) -> float:
        """The level of noise that the residuals show."""
        misfit = float(self.residuals_mm @ self.residuals_mm)
        return math.sqrt(misfit / max(self.degrees_of_freedom, 1))


def best_fit(problem: Problem, free: Sequence[Parameter]) -> Optimum:
    """The other parameters stay at their priors' medians."""
    optimum = minimize(problem, problem.residuals_mm, _start(problem, free), free, most_steps=300)
    _refuse_far_readings(optimum)
    return optimum


def minimize(
    problem: Problem, residuals: Response, start: Values, free: Sequence[Parameter], most_steps: int
) -> Optimum:
    """The sum of squares, within the priors' bounds."""

    def values_at(vector: Floats) -> Values:
        return {**start, **dict(zip(free, vector.tolist(), strict=True))}

    def residuals_at(vector: Floats, /) -> Floats:
        return residuals(trials_about(values_at(vector)))[:, 0]

    def jacobian_at(vector: Floats, /) -> Floats:
        return derivatives(residuals, values_at(vector), free)

    low, high = np.transpose([value_span(problem.priors.marginals[name]) for name in free])
    solution = optimize.least_squares(
        residuals_at,
        np.clip([start[name] for name in free], low, high),
        jac=jacobian_at,
        bounds=(low, high),
        x_scale="jac",
        ftol=1e-10,
        xtol=1e-10,
        gtol=1e-15,  # only for a flat misfit, as this test depends on the residuals' unit
        max_nfev=most_steps,
    )
    return Optimum(problem, tuple(free), values_at(solution.x), solution.success)


def derivatives(response: Response, values: Values, free: Sequence[Parameter]) -> Floats:
    """With respect to the free parameters, shape (k, free)."""
    center = np.array([[values[name]] for name in free])
    steps = _STEP * np.eye(len(free))
    around = trials_about(values, free, center + np.hstack([steps, -steps]))
    above, below = np.hsplit(response(around), 2)
    return np.asarray((above - below) / (2 * _STEP))


def _start(problem: Problem, free: Sequence[Parameter]) -> Values:
    """The priors' medians, moved to meet the first reading and to grow at about the right rate."""
    series, start = problem.series, problem.priors.medians
    if "initial_size_mm" in free:
        first_mm = (series.reading_mm[0] - start["bias_mm"]) / series.multiple
        ends_mm = value_span(problem.priors.marginals["initial_size_mm"])
        start["initial_size_mm"] = float(np.clip(first_mm, *ends_mm))
    pace: Parameter = "ln_c" if "ln_c" in free else "m"
    if pace in free:
        few = problem.take(np.unique(np.linspace(0, len(series) - 1, _SCAN_READINGS, dtype=int)))
        low, high = value_span(problem.priors.marginals[pace])
        scan = np.linspace(low, high, _SCAN_POINTS)
        residuals = few.residuals_mm(trials_about(start, [pace], scan[np.newaxis]))
        start[pace] = float(scan[np.square(residuals).sum(axis=0).argmin()])
    return start


def _refuse_far_readings(optimum: Optimum) -> None:
    series, noise = optimum.problem.series, optimum.problem.noise
    fitted_mm = series.multiple * optimum.size_mm + optimum.values["bias_mm"]
    misses_mm, noise_mm = series.reading_mm - fitted_mm, noise.largest_mm * noise.relative_sd
    allowed_mm = np.maximum(_FAR_SDS * noise_mm, _FAR_SHARE * series.reading_mm)
    # A generous noise excuses each miss, but not all of them on one side.
    error_mm = np.linalg.norm(noise_mm) / len(series) * long_run_gain(noise.correlation)
    allowed_mean_mm = max(_FAR_MEAN_ERRORS * error_mm, _FAR_SHARE * series.reading_mm.mean())
    if np.mean(np.abs(misses_mm) > allowed_mm) > 0.5 or abs(misses_mm.mean()) > allowed_mean_mm:
        reason = (
            "no crack that the asset allows comes near the readings: they run from "
            f"{series.reading_mm[0]:.3g} to {series.reading_mm[-1]:.3g} mm, and the best fit from "
            f"{fitted_mm[0]:.3g} to {fitted_mm[-1]:.3g} mm. Check their unit, a against 2a, the "
            "load, and the priors on the initial size, ln C and m"
        )
        raise InvalidInputError.at("observations", reason)
