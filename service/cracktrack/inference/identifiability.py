"""Whether readings have pinned two quantities down only together, and not each for itself."""

import numpy as np

from cracktrack.inference.belief import Belief
from cracktrack.inference.prior import LN_C, SIZE, STRESS_FACTOR, M, Prior
from cracktrack.inference.weights import Weights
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
    ln_c = cloud.values(LN_C)
    if STRESS_FACTOR in prior.rows:
        factor = cloud.values(STRESS_FACTOR) / prior.marginals[STRESS_FACTOR].quantile(0.5)
        ln_c = ln_c + cloud.m * np.log(factor)
    covariance = _covariance(weights, ln_c, cloud.m)
    correlation = _correlation(covariance)
    across, along = _against(covariance, _growth_covariance(prior))
    is_ridge = across < _LEARNED**2 and along > _UNLEARNED**2
    return correlation if is_ridge and abs(correlation) > _TIED else None


def bias_tie(belief: Belief, bias: str, size_mm: Floats) -> float | None:
    """The correlation of a source's bias and the present size, if only priors part them."""
    cloud, weights, prior = belief.cloud, belief.weights, belief.cloud.model.prior
    if bias not in prior.rows:
        return None
    correlation = _correlation(_covariance(weights, cloud.values(bias), size_mm))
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


def _covariance(weights: Weights, first: Floats, second: Floats) -> Floats:
    centered = np.array([first - weights.mean(first), second - weights.mean(second)])
    return np.asarray(np.einsum("in,jn->ij", centered * weights.normalized, centered))


def _against(covariance: Floats, reference: Floats) -> Floats:
    """The least and the greatest ratio of the two variances, over all directions."""
    whitener = np.linalg.inv(np.linalg.cholesky(reference))
    return np.linalg.eigvalsh(whitener @ covariance @ whitener.T)


def _correlation(covariance: Floats) -> float:
    spread = float(np.sqrt(covariance[0, 0] * covariance[1, 1]))
    return float(covariance[0, 1]) / spread if spread else 0.0
