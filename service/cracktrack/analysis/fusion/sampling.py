"""The paper's equation 10: the average, over the evidence, of posteriors that are each normalized.

Each path of the evidence gets chains of its own and the same number of draws, so pooling the draws
is that average. One chain over parameters and evidence together would weigh each path by how well
a line fits it, which is the noisy-reading likelihood and another answer.
"""

from dataclasses import dataclass

import numpy as np

from cracktrack.analysis.fusion.posterior import Posterior
from cracktrack.physics.arrays import Floats

CHAINS = 4
_WARM_UP = 15  # steps; an independent proposal forgets its start at the first acceptance
_PROPOSAL_DOF = 5.0
_OVERDISPERSION = 3.0  # of the starts, so that R-hat can see a chain that is stuck


@dataclass(frozen=True)
class Draws:
    """Arrays have shape (draws, chains, paths)."""

    slope: Floats
    intercept: Floats
    tau: Floats


def sample(posterior: Posterior, draws: int, rng: np.random.Generator) -> Draws:
    """Metropolis-Hastings on all paths at once, proposing from a Student's t at each one's peak."""
    mode, curvature = posterior.peak()
    root = np.linalg.inv(np.linalg.cholesky(curvature))

    def propose(spread: float) -> tuple[Floats, Floats]:
        """Ends, and the logarithm of the posterior over the proposal there."""
        scores = spread * _student_t(rng, (CHAINS, len(mode)))
        ends = mode + np.einsum("cpi,pij->cpj", scores, root)
        with np.errstate(all="ignore"):  # far out in the tails a line overflows, and is refused
            ln_ratio = posterior.log_density(ends) - _log_student_t(scores)
        return ends, np.where(np.isfinite(ln_ratio), ln_ratio, -np.inf)

    ends, ln_ratio = propose(_OVERDISPERSION)
    visited = []
    for _ in range(_WARM_UP + draws):
        proposed, proposed_ratio = propose(1.0)
        accepted = proposed_ratio + rng.exponential(size=ln_ratio.shape) > ln_ratio
        ends = np.where(accepted[..., np.newaxis], proposed, ends)
        ln_ratio = np.where(accepted, proposed_ratio, ln_ratio)
        visited.append(ends)
    return _completed(posterior, visited[_WARM_UP:], rng)


def _completed(posterior: Posterior, kept: list[Floats], rng: np.random.Generator) -> Draws:
    theta = posterior.points.theta(np.array(kept))
    tau = [rng.gamma(shape, 1 / rate) for shape, rate in map(posterior.tau_given, kept)]
    return Draws(theta[..., 0], theta[..., 1], np.array(tau))


def _student_t(rng: np.random.Generator, shape: tuple[int, int]) -> Floats:
    precision = rng.chisquare(_PROPOSAL_DOF, (*shape, 1)) / _PROPOSAL_DOF
    return np.asarray(rng.standard_normal((*shape, 2)) / np.sqrt(precision))


def _log_student_t(scores: Floats) -> Floats:
    squared = np.square(scores).sum(axis=-1)
    return np.asarray(-(_PROPOSAL_DOF + 2) / 2 * np.log1p(squared / _PROPOSAL_DOF))
