"""The paper's equations 5 to 15 by brute force, for two estimates. It shares no code with `fuse`.

Gauss-Hermite nodes take the evidence, a grid takes (θ₁, θ₂, τ), and Λ is integrated by plain
averaging over SciPy's Wishart.
"""

from dataclasses import dataclass

import numpy as np
from scipy import stats

SLOPES, INTERCEPTS = (
    each.ravel() for each in np.meshgrid(np.linspace(-1e-4, 3e-5, 70), np.linspace(0.06, 0.15, 60))
)
TAUS = np.geomspace(1, 2000, 32)


@dataclass(frozen=True)
class HyperLevel:
    density: np.ndarray  # of θ, on the grid
    mean: np.ndarray  # E[M | θ]
    precision: np.ndarray  # E[Λ | θ]


def hyper_level(constants, count=2000):
    rng = np.random.default_rng(0)
    precisions = stats.wishart.rvs(constants["wishart_dof"], constants["wishart_scale"], count, rng)
    mean_covariance = np.linalg.inv(constants["mean_precision"])
    offsets = np.column_stack([SLOPES, INTERCEPTS]) - constants["mean"]
    density, mean, precision = 0, 0, 0
    for each in precisions:
        joint = np.linalg.inv(mean_covariance + np.linalg.inv(each))
        pulls = offsets @ joint
        height = np.sqrt(np.linalg.det(joint)) * np.exp(-(pulls * offsets).sum(axis=1) / 2)
        density += height
        mean += height[:, None] * (constants["mean"] + pulls @ mean_covariance)
        precision += height[:, None] * each.ravel()
    return HyperLevel(density, mean / density[:, None], precision / density[:, None])


def likelihood(cycles, size_mm):
    """Of one exact size, as a density in that size, shape (θ, τ)."""
    median = (SLOPES * cycles + INTERCEPTS)[:, None]
    residual = np.log(np.maximum(median, 1e-300) * size_mm)
    return np.sqrt(TAUS) * np.exp(-TAUS * residual**2 / 2) / size_mm


def before(simulations, constants, hyper):
    tau_prior = stats.gamma.pdf(TAUS, constants["tau_shape"], scale=1 / constants["tau_rate"])
    mass = np.outer(hyper.density, tau_prior * TAUS)  # the grid is even in ln τ
    for cycles, size_mm in zip(simulations["cycles"], simulations["size_mm"], strict=True):
        mass *= likelihood(cycles, size_mm)
    return mass / mass.sum()


def after(prior, cycles, means_mm, sds_mm, correlation):
    """By Jeffrey's rule, and by taking the estimates as noisy readings."""
    scores, weights = np.polynomial.hermite_e.hermegauss(12)
    jeffrey, noisy = 0, 0
    for first, first_weight in zip(scores, weights, strict=True):
        given_first = prior * likelihood(cycles[0], max(means_mm[0] + sds_mm[0] * first, 1))
        for fresh, weight in zip(scores, first_weight * weights, strict=True):
            second = correlation * first + np.sqrt(1 - correlation**2) * fresh
            joint = given_first * likelihood(cycles[1], max(means_mm[1] + sds_mm[1] * second, 1))
            jeffrey += weight * joint / joint.sum()
            noisy += weight * joint
    return jeffrey / jeffrey.sum(), noisy / noisy.sum()


def moments(mass, values):
    mean = (mass * values).sum()
    return mean, np.sqrt((mass * (values - mean) ** 2).sum())


def failure_probability(mass, cycles, failure_mm):
    median = np.maximum(SLOPES * cycles + INTERCEPTS, 1e-300)[:, None]
    return (mass * stats.norm.cdf(-np.log(median * failure_mm) * np.sqrt(TAUS))).sum()
