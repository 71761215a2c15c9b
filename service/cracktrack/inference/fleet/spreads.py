"""The hyperparameters: how much specimens, their growth and their readings vary."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import scipy  # loads its slow `stats` only when that is used
from scipy.optimize import minimize
from scipy.special import stdtrit

from cracktrack.inference.weights import Weights
from cracktrack.physics.arrays import Floats

_DRAWS = 256
_PROPOSAL_DOF = 7.0
_CURVATURE_STEP = 0.05
_FARTHEST = 6.0  # prior sds


class Spreads(NamedTuple):
    level_sd: float  # between specimens
    m_sd: float
    scatter: float  # within a specimen
    scatter_length: float
    departure_sd: float  # of the fleet from the law
    departure_length: float
    noise_factor: float  # on the stated noise
    correlation: float  # of level and m

    @property
    def between_factor(self) -> Floats:
        along, across = self.correlation, math.sqrt(1 - self.correlation**2)
        return np.array([[self.level_sd, 0], [self.m_sd * along, self.m_sd * across]])


# Of each one's logarithm, and of the correlation's inverse hyperbolic tangent.
_PRIOR_SDS = np.array(Spreads(0.8, 0.8, 0.7, 1.0, 0.8, 0.6, 1.0, 0.5))


@dataclass(frozen=True)
class SpreadPrior:
    """Wide lognormals, which the histories overrule. A median of 0 switches a part off."""

    medians: Spreads
    rounding: float  # its sd, as a share of the stated noise

    @classmethod
    def around(cls, scatter: float, length: float, rounding: float, *, m_varies: bool) -> Self:
        noise = math.sqrt(max(1 - rounding**2, 0.25))
        return cls(Spreads(0.12, 0.2 * m_varies, scatter, length, scatter, 0.4, noise, 0), rounding)

    def at(self, scores: Floats) -> Spreads:
        """The spreads that lie these numbers of sds from the medians."""
        steps = _PRIOR_SDS * np.clip(scores, -_FARTHEST, _FARTHEST)
        *others, noise, _ = (self.medians * np.exp(steps)).tolist()
        return Spreads._make([*others, math.hypot(noise, self.rounding), math.tanh(steps[-1])])


LogDensity = Callable[[Floats], float]  # of scores


def most_probable(log_density: LogDensity, start: Floats) -> Floats:
    bounds = [(-_FARTHEST, _FARTHEST)] * len(start)
    options = {"eps": 1e-4, "gtol": 0.05, "ftol": 1e-7, "maxiter": 40}
    found = minimize(lambda at: -log_density(at), start, bounds=bounds, options=options)  # type: ignore[call-overload]
    return np.asarray(found.x)


def draws_around(log_density: LogDensity, mode: Floats) -> tuple[Floats, Floats]:
    """Quasi-random scores (draws, spreads) from a heavy-tailed Laplace fit, and their density."""
    curvatures, axes = np.linalg.eigh(_curvature(log_density, mode))
    points = scipy.stats.qmc.Sobol(len(mode), seed=0).random(_DRAWS)
    deviates = stdtrit(_PROPOSAL_DOF, points)
    log_proposal = -(_PROPOSAL_DOF + 1) / 2 * np.log1p(deviates**2 / _PROPOSAL_DOF).sum(axis=1)
    # No direction is taken as much flatter than the prior, whose curvature is 1.
    return mode + deviates / np.sqrt(np.maximum(curvatures, 0.7)) @ axes.T, log_proposal


def importance_weights(log_posterior: Floats, log_proposal: Floats) -> Weights:
    return Weights.equal(len(log_proposal)).times(log_posterior - log_proposal)


def _curvature(log_density: LogDensity, mode: Floats) -> Floats:
    steps = _CURVATURE_STEP * np.eye(len(mode))
    top = log_density(mode)

    def drop(step: Floats) -> float:
        return 2 * top - log_density(mode + step) - log_density(mode - step)

    along = np.array([drop(step) for step in steps])
    curvature = np.diag(along)
    for first, second in zip(*np.triu_indices(len(mode), 1), strict=True):
        across = (drop(steps[first] + steps[second]) - along[first] - along[second]) / 2
        curvature[first, second] = curvature[second, first] = across
    return np.asarray(curvature / _CURVATURE_STEP**2)
