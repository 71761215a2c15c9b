"""Whether readings have pinned two quantities down only together, and not each for itself."""

import numpy as np
from scipy.linalg import eigvalsh

from cracktrack.inference.belief import Belief
from cracktrack.inference.prior import LN_C, SIZE, STRESS_FACTOR, M, Prior
from cracktrack.physics.arrays import Floats

_TIED = 0.9  # the size of a correlation
_SWAYED = 0.7  # the bias then accounts for half of the size's variance
_UNLEARNED = 0.5  # of the prior's sd
_LEARNED = 0.7


def growth_tie(belief: Belief) -> float | None:
    """The correlation of m and ln C, if they lie on a ridge whose length the prior still sets."""
    cloud, weights, prior = belief.cloud, belief.weights, belief.cloud.model.prior
    if LN_C not in prior.rows or M not in prior.rows:
        return None
    # Growth shows only C times the stress factor to the power m.
    factor = cloud.values(STRESS_FACTOR) / prior.marginals[STRESS_FACTOR].quantile(0.5)
    pair = cloud.values(LN_C) + cloud.m * np.log(factor), cloud.m
    covariance = np.cov(pair, aweights=weights.normalized, ddof=0)
    correlation = _correlation(covariance)
    across, along = eigvalsh(covariance, _growth_covariance(prior))
    is_ridge = across < _LEARNED**2 and along > _UNLEARNED**2
    return correlation if is_ridge and abs(correlation) > _TIED else None


def bias_tie(belief: Belief, bias: str, size_mm: Floats) -> float | None:
    """The correlation of a source's bias and the present size, if only priors part them."""
    cloud, weights, prior = belief.cloud, belief.weights, belief.cloud.model.prior
    if bias not in prior.rows:
        return None
    correlation = _correlation(
        np.cov([cloud.values(bias), size_mm], aweights=weights.normalized, ddof=0)
    )
    rests_on_a_prior = any(
        weights.sd(cloud.values(name)) > _UNLEARNED * prior.sds[name] > 0
        for name in (bias, SIZE)
        if name in prior.rows
    )
    return correlation if rests_on_a_prior and correlation < -_SWAYED else None


def _growth_covariance(prior: Prior) -> Floats:
    ln_c_sd, m_sd, marginals = prior.sds[LN_C], prior.sds[M], prior.marginals
    ln_factor_sd = prior.sds.get(STRESS_FACTOR, 0.0) / marginals[STRESS_FACTOR].quantile(0.5)
    both = prior.correlation * ln_c_sd * m_sd
    ln_c_variance = ln_c_sd**2 + (marginals[M].quantile(0.5) * ln_factor_sd) ** 2
    return np.array([[ln_c_variance, both], [both, m_sd**2]])


def _correlation(covariance: Floats) -> float:
    spread = float(np.sqrt(covariance[0, 0] * covariance[1, 1]))
    return float(covariance[0, 1]) / spread if spread else 0.0
