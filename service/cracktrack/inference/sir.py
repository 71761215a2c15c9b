"""Sequential importance resampling with kernel smoothing, as published for the stiffened panel.

A particle holds the crack as it is now. Every reading brings growth noise, resampling, a jitter
on position and Liu-West smoothing of the parameters, so results depend on how often readings come.
"""

from dataclasses import dataclass, replace

import numpy as np

from cracktrack.inference.belief import Belief
from cracktrack.inference.evidence import Evidence, Fit
from cracktrack.inference.prior import SIZE, Prior, X, Y
from cracktrack.inference.weights import Weights
from cracktrack.physics.arrays import Floats

GROWTH_NOISE_SD = 0.2  # of ln(increment), at each reading
POSITION_JITTER = 0.1  # its covariance, as a multiple of the cloud's
KERNEL_BANDWIDTH = 0.4  # the h of Liu and West


@dataclass(frozen=True)
class Sir:
    def grow(self, belief: Belief, exposure: Floats, rng: np.random.Generator) -> Belief:
        cloud = belief.cloud
        prior, particles = cloud.model.prior, cloud.particles.copy()
        # The growth noise stands for past scatter. The scatter process serves the forecast only.
        prior.innovations(particles)[:] = 0.0
        by_law = cloud.with_particles(particles.copy())
        before, after = by_law.paths.start, by_law.cracks_at(exposure)

        noise = np.exp(rng.normal(-(GROWTH_NOISE_SD**2) / 2, GROWTH_NOISE_SD, cloud.count))
        size_mm = before.size_mm + noise * (after.size_mm - before.size_mm)
        size_mm = np.minimum(size_mm, np.exp(cloud.model.ln_edges[-1]))
        for name, values in ((X, after.x_mm), (SIZE, size_mm)):
            particles[prior.rows[name]] = prior.marginals[name].coordinate(values)
        prior.innovations(particles)[:] = rng.standard_normal((prior.scatter_cells, cloud.count))
        return replace(belief, cloud=replace(cloud, particles=particles, origin=exposure))

    def update(
        self, belief: Belief, evidence: Evidence, fit: Fit, rng: np.random.Generator
    ) -> Belief:
        return belief.weighed_by(fit.log_likelihood)

    def needs_move(self, belief: Belief) -> bool:
        return True

    def move(self, belief: Belief, rng: np.random.Generator) -> Belief:
        prior = belief.cloud.model.prior
        particles = np.ascontiguousarray(belief.cloud.particles[:, belief.weights.resample(rng)])
        _jitter_position(prior, particles, rng)
        _smooth_parameters(prior, particles, rng)
        return Belief(belief.cloud.with_particles(particles), Weights.equal(belief.cloud.count))


def _jitter_position(prior: Prior, particles: Floats, rng: np.random.Generator) -> None:
    """Growth may carry a center out of its prior's bounds, but the jitter does not."""
    names = [name for name in (X, Y) if name in prior.rows]
    before = particles[[prior.rows[name] for name in names]]
    jittered = before + np.sqrt(POSITION_JITTER) * _like(before, rng)
    for name, was, now in zip(names, before, jittered, strict=True):
        low, high = prior.marginals[name].bounds
        particles[prior.rows[name]] = np.where((now < low) | (now > high), was, now)


def _smooth_parameters(prior: Prior, particles: Floats, rng: np.random.Generator) -> None:
    """Shrink toward the mean and add noise, which keeps the cloud's mean and covariance."""
    names = [name for name in prior.rows if name not in (X, Y, SIZE)]
    values = particles[[prior.rows[name] for name in names]].astype(float)
    mean = values.mean(axis=1, keepdims=True)
    shrunk = mean + np.sqrt(1 - KERNEL_BANDWIDTH**2) * (values - mean)
    for name, smoothed in zip(names, shrunk + KERNEL_BANDWIDTH * _like(values, rng), strict=True):
        particles[prior.rows[name]] = np.clip(smoothed, *prior.marginals[name].bounds)


def _like(values: Floats, rng: np.random.Generator) -> Floats:
    """Gaussian noise with the shape and the covariance of `values` (rows, n)."""
    centered = values - values.mean(axis=1, keepdims=True, dtype=float)
    variances, axes = np.linalg.eigh(centered @ centered.T / values.shape[1])
    return np.asarray(axes * np.sqrt(np.maximum(variances, 0)) @ rng.standard_normal(values.shape))
