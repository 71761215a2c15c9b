"""Measures of how surprising a reading is to the cloud."""

import numpy as np
from scipy.special import chdtrc

from cracktrack.inference.evidence import Fit
from cracktrack.inference.weights import Weights
from cracktrack.physics.arrays import Floats

_RULED_OUT_BELOW = 1e-3  # of the heaviest particle's weight
_NEIGHBORS = 40
_WELL_ROUNDED_BELOW = 1e3  # a variance whose rounding is nothing beside the noise
_GENEROUS_NOISE = 0.95  # the quantile of a noise that is being learned


def tail_probability(fit: Fit, weights: Weights) -> float:
    """Of the best particle's residual, given the noise and the cloud's spacing around it.

    A sharp reading falls between the particles of a wide cloud, many noise deviations from each.
    The spread of the best few shows how far apart they are, and in which directions.
    """
    # With their own, the few particles with a huge noise would excuse anything.
    fit = fit.with_common_noise(lambda sd: float(weights.quantiles(sd, [_GENEROUS_NOISE])[0]))
    alive = np.flatnonzero(weights.normalized > _RULED_OUT_BELOW * weights.normalized.max())
    count = min(_NEIGHBORS, len(alive) // 4 + 1)
    neighbors = alive[np.argpartition(fit.chi_square[alive], count - 1)[:count]]
    best = fit.residuals[neighbors[fit.chi_square[neighbors].argmin()]].astype(float)
    offsets = fit.residuals[neighbors] - best
    return float(chdtrc(len(best), _distance_squared(best, offsets.T @ offsets / count)))


def excess_misfit(fit: Fit, weights: Weights) -> float:
    """A reading's χ² about the cloud's prediction, scaled to mean 0 and sd 1 if all is well."""
    fit = fit.with_common_noise(lambda sd: weights.mean(np.square(sd)) ** 0.5)
    shares = weights.normalized.astype(fit.residuals.dtype)
    mean = shares @ fit.residuals
    spread = fit.residuals - mean
    spread *= np.sqrt(shares)[:, np.newaxis]
    channels = len(mean)
    return float((_distance_squared(mean, spread.T @ spread) - channels) / np.sqrt(2 * channels))


def _distance_squared(residual: Floats, covariance: Floats) -> float:
    """Mahalanobis's, under unit noise plus a covariance that rounding may have left indefinite."""
    if covariance.trace() < _WELL_ROUNDED_BELOW:
        return float(residual @ np.linalg.solve(np.eye(len(residual)) + covariance, residual))
    variances, axes = np.linalg.eigh(covariance.astype(float))
    return float((np.square(residual @ axes) / (1 + np.maximum(variances, 0.0))).sum())
