"""Judges each gauge of a frame by what the cloud and the other gauges say."""

import math
from typing import NamedTuple

import numpy as np

from cracktrack.inference.weights import Weights
from cracktrack.physics.arrays import Floats, Indices, Mask, mapped, submatrix

# The prior odds of a wild reading, times the noise's share of the range over which it may fall.
# Where the cloud is sure of a gauge, it puts the limit at 4.5 standard deviations.
_LOG_WILD_ODDS = -(4.5**2) / 2
_FAR_SDS = 1e4  # beyond any crack; its square would swamp the others' in single precision


_SILENT_BELOW = 0.1  # of the strain that is expected
_LOADED_ABOVE = 20.0  # times the noise, or silence could not be told from a true reading
_MOST_SILENT = 0.75


class Residuals(NamedTuple):
    values: Floats  # (n, gauges)
    covariance: Floats  # (gauges, gauges)
    weights: Weights


def silent_gauges(microstrain: Floats, expected: Floats, noise_microstrain: float) -> Mask:
    """Those with no value, or with none of the strain that the load must cause.

    If that is nearly all, the fault is the frame's, such as a wrong unit, and is left to show.
    """
    missing, loaded = np.isnan(microstrain), np.abs(expected) > _LOADED_ABOVE * noise_microstrain
    limit = np.maximum(_SILENT_BELOW * np.abs(expected), 5 * noise_microstrain)
    slack = loaded & (np.abs(microstrain) < limit)
    return np.asarray(missing | (slack & (slack.sum() <= _MOST_SILENT * (~missing).sum())))


def outliers(residuals: Residuals, judged: Mask, most: int) -> Mask | None:
    """The gauges that are likelier wild than sound, worst first; None if there are over `most`.

    A particle that fits a wild reading counts by its weight. So a spike does not pass for a crack
    that was all but ruled out, and a crack that the cloud holds possible does not pass for a spike.
    """
    sds = np.sqrt(np.diag(residuals.covariance))
    found = judged & (np.abs(residuals.values[0]) > _FAR_SDS * sds + np.ptp(residuals.values, 0))
    while found.sum() <= most:
        kept = np.flatnonzero(judged & ~found)
        log_odds = _LOG_WILD_ODDS + _log_gain_without(residuals, kept)
        if log_odds.max(initial=-1.0) < 0:
            return np.asarray(found)
        found[kept[log_odds.argmax()]] = True
    return None


def scores(residuals: Residuals, trusted: Mask) -> Floats:
    """Each gauge's residual given the trusted others, in sds that include the cloud's spread."""
    shares = residuals.weights.normalized.astype(np.float32)
    mean = (shares @ residuals.values).astype(float)
    spread, roots = residuals.values - residuals.values[shares.argmax()], np.sqrt(shares)
    spread *= roots[:, np.newaxis]
    shift = roots @ spread
    covariance = residuals.covariance + spread.T @ spread - np.outer(shift, shift)
    precision = np.linalg.inv(submatrix(covariance, np.flatnonzero(trusted)))
    pull, across = precision @ mean[trusted], covariance[:, trusted]
    variance = np.diag(covariance) - ((across @ precision) * across).sum(axis=1)
    found = mean - across @ pull
    found[trusted], variance[trusted] = pull / np.diag(precision), 1 / np.diag(precision)
    return np.asarray(found / np.sqrt(np.maximum(variance, 1e-12)))


def misfits(values: Floats, covariance: Floats, kept: Indices) -> tuple[Floats, Floats]:
    """Each row's χ² over the kept gauges, and that with each of them left out, shape (n, kept)."""
    precision = np.linalg.inv(submatrix(covariance, kept))
    if len(kept) < len(covariance):
        values = values.T[kept].T
    pull = mapped(values, precision)
    chi_square = np.einsum("nk,nk->n", pull, values)
    np.square(pull, out=pull)
    pull /= np.diag(precision).astype(values.dtype)
    return chi_square, np.subtract(chi_square[:, np.newaxis], pull, out=pull)


def _log_gain_without(residuals: Residuals, kept: Indices) -> Floats:
    """In the frame's likelihood, if each of the kept gauges did not have to fit.

    Where even an upper bound could not make a gauge wild, it is that bound.
    """
    chi_square, without = misfits(residuals.values, residuals.covariance, kept)
    log_weights = residuals.weights.log.astype(np.float32)
    whole = log_weights - chi_square / 2
    log_whole = whole.max() + math.log(np.exp(whole - whole.max()).sum())
    parts = without.T
    parts *= -0.5
    parts += log_weights
    top = parts.max(axis=1)
    gain = top + math.log(len(whole)) - log_whole  # as if every particle were as good as the best
    for at in np.flatnonzero(_LOG_WILD_ODDS + gain >= 0):
        gain[at] = top[at] + math.log(np.exp(parts[at] - top[at]).sum()) - log_whole
    return np.asarray(gain)
