"""Metropolis moves, which make the copies left by resampling distinct and keep the posterior.

Proposals come from a Gaussian mixture fitted to the cloud. Where it fits, most are fresh draws;
where the posterior is curved, shorter Crank-Nicolson steps take over, and unlike a random walk's,
their acceptance does not fall with the number of scatter cells.
"""

import numpy as np

from cracktrack.inference.cloud import Cloud
from cracktrack.inference.mixture import Mixture
from cracktrack.inference.modes import position_modes
from cracktrack.inference.prior import X, Y
from cracktrack.inference.target import Target
from cracktrack.physics.arrays import Floats, Indices, Mask

_STEPS = np.array([1.0, 0.7, 0.4, 0.2, 0.08])
_FIRST_STEP_SHARES = np.array([0.6, 0.2, 0.1, 0.05, 0.05])
_RELOCATED_SHARE = 0.05
_SPREAD_NOISE = 4.0  # in standard errors
_MAX_SWEEPS = 12


def metropolis(
    target: Target, ancestors: Indices, memory_goal: float, rng: np.random.Generator
) -> tuple[Floats, float]:
    """Move a copy of each of the `ancestors` until the cloud has mostly forgotten them.

    Returns the particles, and their *memory*: the mean correlation with where they began.
    """
    cloud, count = target.cloud, len(ancestors)
    distinct, copy_of = np.unique(ancestors, return_inverse=True)
    points, log_target = (
        each[..., copy_of] for each in target.encode(cloud.particles[:, distinct])
    )
    particles, spread = cloud.particles[:, ancestors], _spread(points)
    memory, step_shares = np.ones(count), _FIRST_STEP_SHARES
    for _ in range(_MAX_SWEEPS):
        choice = _choose(step_shares[:, np.newaxis], count, rng)
        proposals, log_ratio = _mixture_proposal(cloud, points, _STEPS[choice], rng)
        relocated = _relocate(cloud, points, proposals, log_ratio, rng)
        proposed_particles, proposed_target = target.decode(proposals)
        accepted = proposed_target + log_ratio > log_target - rng.exponential(size=count)
        points = np.where(accepted, proposals, points)
        particles = np.where(accepted, proposed_particles, particles)
        log_target = np.where(accepted, proposed_target, log_target)

        forgotten = (accepted & ~relocated) * (1 - np.sqrt(1 - _STEPS[choice] ** 2))
        memory *= 1 - forgotten
        spread, last_spread = _spread(points), spread
        still_widening = np.any(spread > last_spread * (1 + _SPREAD_NOISE / count**0.5))
        if memory.mean() < memory_goal and not still_widening:
            break
        step_shares = _favor_what_worked(choice, forgotten)
    return particles, float(memory.mean())


def _mixture_proposal(
    cloud: Cloud, particles: Floats, steps: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Proposals that are reversible under the mixture, and their Hastings ratios."""
    prior, count = cloud.model.prior, len(steps)
    x_mm, y_mm = prior.values(particles, X), prior.values(particles, Y)
    mixture = Mixture.fit(particles, position_modes(cloud, x_mm, y_mm, np.ones(count)))
    log_density, responsibilities = _sum_terms(mixture.log_terms(particles))
    # A fresh draw may land in any mode; a shorter step stays with the particle's own.
    shares = np.where(steps == 1, mixture.shares[:, np.newaxis], responsibilities)
    proposals = mixture.crank_nicolson(particles, _choose(shares, count, rng), steps, rng)
    return proposals, log_density - _sum_terms(mixture.log_terms(proposals))[0]


def _relocate(
    cloud: Cloud, particles: Floats, proposals: Floats, log_ratio: Floats, rng: np.random.Generator
) -> Mask:
    """Overwrite a few proposals with the same crack at a position drawn from the prior.

    The mixture knows only the bays that still hold particles. This lets an emptied one come back.
    """
    prior = cloud.model.prior
    names = [name for name in (X, Y) if name in prior.rows]
    chosen = rng.random(len(log_ratio)) < (_RELOCATED_SHARE if names else 0.0)
    proposals[:, chosen], log_ratio[chosen] = particles[:, chosen], 0.0
    for name in names:
        marginal, row = prior.marginals[name], prior.rows[name]
        drawn = marginal.from_score(rng.standard_normal(int(chosen.sum())))
        proposals[row, chosen] = drawn
        log_ratio[chosen] += marginal.log_density(particles[row, chosen])
        log_ratio[chosen] -= marginal.log_density(drawn)
    return chosen


def _spread(particles: Floats) -> Floats:
    """The mean absolute deviation of each row, which a few far particles barely sway."""
    return np.asarray(np.abs(particles - particles.mean(axis=1, keepdims=True)).mean(axis=1))


def _favor_what_worked(choice: Indices, forgotten: Floats) -> Floats:
    tried = np.maximum(np.bincount(choice, minlength=len(_STEPS)), 1)
    gain = np.bincount(choice, forgotten, len(_STEPS)) / tried + 1e-6 / _STEPS
    return np.asarray(0.8 * gain / gain.sum() + 0.2 / len(_STEPS))


def _sum_terms(log_terms: Floats) -> tuple[Floats, Floats]:
    """The log of the sum over the first axis, and each term's share of it."""
    top = log_terms.max(axis=0)
    terms = np.exp(log_terms - top)
    total = terms.sum(axis=0)
    return top + np.log(total), terms / total


def _choose(shares: Floats, count: int, rng: np.random.Generator) -> Indices:
    """An option for each of `count` particles, from shares of shape (options, count or 1)."""
    return np.asarray((np.cumsum(shares, axis=0)[:-1] < rng.random(count)).sum(axis=0))
