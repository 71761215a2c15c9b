"""How far draws of shape (draws, chains, paths) can be trusted.

Paths have different posteriors, so R-hat compares only the chains of one path. Paths are
independent, so errors follow from the spread between them, with no autocorrelation to estimate.
"""

import math

import numpy as np
import scipy  # loads its slow `stats` only when that is used
from scipy.special import ndtri

from cracktrack.analysis.fusion.results import Convergence
from cracktrack.physics.arrays import Floats

_LEAST_VARIANCE = 1e-12  # of normal scores: keeps R-hat finite if chains never move


def convergence(values: Floats) -> Convergence:
    if values.min() == values.max():
        return Convergence(
            r_hat=1, effective_draws=values.size, mean_error=0, evidence_error=0, p05_error=0
        )
    _, chains, paths = values.shape
    variance_of_mean = _variance_of_mean(values)
    from_chains = values.mean(axis=0).var(axis=0, ddof=1).mean() / (chains * paths)
    return Convergence(
        r_hat=r_hat(values),
        effective_draws=values.var() / max(variance_of_mean, values.var() / values.size),
        mean_error=math.sqrt(variance_of_mean),
        evidence_error=math.sqrt(max(variance_of_mean - from_chains, 0.0)),
        p05_error=_quantile_error(values, 0.05),
    )


def r_hat(values: Floats) -> float:
    """The worse of bulk and tails, as Vehtari et al. (2021) define them, pooled over the paths."""
    folded = np.abs(values - np.median(values, axis=(0, 1)))
    return max(_split_r_hat(_normal_scores(each)) for each in (values, folded))


def _normal_scores(values: Floats) -> Floats:
    """Of the ranks within each path."""
    pooled = values.reshape(-1, values.shape[-1])
    ranks = scipy.stats.rankdata(pooled, axis=0)
    return np.asarray(ndtri((ranks - 3 / 8) / (len(pooled) + 1 / 4)).reshape(values.shape))


def _split_r_hat(scores: Floats) -> float:
    length = len(scores) // 2
    halves = np.concatenate([scores[:length], scores[-length:]], axis=1)
    within = max(halves.var(axis=0, ddof=1).mean(), _LEAST_VARIANCE)
    between = halves.mean(axis=0).var(axis=0, ddof=1).mean()
    return math.sqrt((length - 1) / length + between / within)


def _variance_of_mean(values: Floats) -> float:
    path_means = values.mean(axis=(0, 1))
    return float(path_means.var(ddof=1) / len(path_means))


def _quantile_error(values: Floats, probability: float) -> float:
    """The error of the share below the quantile, carried back through the distribution."""
    below = values <= np.quantile(values, probability)
    error = math.sqrt(_variance_of_mean(below.astype(float)))
    low, high = np.quantile(values, np.clip([probability - error, probability + error], 0, 1))
    return float(high - low) / 2
