"""The cracks that a least-squares forecast rests on: Laplace's approximation of the posterior.

Where the readings cannot separate some parameters, the optimum lies anywhere along a ridge, often
at a bound, and its standard errors know of no bounds. So for the forecast, each prior counts as
one more reading. That changes nothing which the readings settle.
"""

import numpy as np

from cracktrack.analysis.fits.forecast import DRAWS, Draws
from cracktrack.analysis.fits.optimum import Optimum, derivatives, minimize
from cracktrack.analysis.fits.problem import Trials, trials_about
from cracktrack.physics.arrays import Floats

_LEAST_NOISE_MM = 1e-9  # readings that were computed, not measured, may show none


def laplace_draws(optimum: Optimum, rng: np.random.Generator) -> Draws:
    problem, free = optimum.problem, optimum.free
    noise_mm, last = max(optimum.noise_mm, _LEAST_NOISE_MM), problem.series.exposure[-1:]

    def deviates(trials: Trials) -> Floats:
        of_priors = problem.priors.deviates({name: trials[name] for name in free})
        return np.vstack([problem.residuals_mm(trials) / noise_mm, of_priors])

    def last_size_mm(trials: Trials) -> Floats:
        return problem.size_mm(trials, last)

    mode = minimize(problem, deviates, optimum.values, free, most_steps=100).values
    of_readings, of_priors = np.vsplit(derivatives(deviates, mode, free), [len(problem.series)])
    errors = _errors(of_readings, of_priors, optimum.degrees_of_freedom, rng)
    drawn = trials_about(mode, free, np.array([[mode[name]] for name in free]) + errors)
    # The last size is linearized too: grown anew from each draw, it would leave the readings.
    size_mm = last_size_mm(trials_about(mode)) + derivatives(last_size_mm, mode, free) @ errors
    return Draws(drawn["m"], drawn["ln_c"], size_mm[0])


def _errors(
    of_readings: Floats, of_priors: Floats, freedom: int, rng: np.random.Generator
) -> Floats:
    """From the two Jacobians, shape (free, DRAWS). The noise is estimated, so it is drawn too."""
    prior_root = np.linalg.inv(of_priors)
    _, strengths, directions = np.linalg.svd(of_readings @ prior_root, full_matrices=False)
    precision = 1 + np.outer(strengths**2, rng.chisquare(freedom, DRAWS) / freedom)
    return np.asarray(prior_root @ directions.T @ rng.normal(0, precision**-0.5))
