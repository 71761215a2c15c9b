"""Whether there is a crack at all, when there may be none yet.

The weights are conditional on a crack, so a probability of 0.001 costs the diagnosis no particles.
A reserve of particles has cracks that start later. These are *unborn*: they weigh nothing, and
predict what a healthy structure would read. Each stands for a span of starting times, and is born
with that span's probability when its time comes.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.special import logsumexp

from cracktrack.inference.belief import Belief, Presence
from cracktrack.inference.cloud import Cloud, CrackModel
from cracktrack.inference.marginals import Onset
from cracktrack.inference.prior import ONSET
from cracktrack.inference.weights import Weights
from cracktrack.physics.arrays import Floats, Indices

_RESERVE = 0.25  # of the particles
_DELAYS = (1e-3, 1e3)  # in typical lives; spread evenly in their logarithm, to suit any gap
_NEVER = 1e30
_CERTAIN_ABOVE, _BEYOND_ANY_READING = 25.0, 1e4  # log odds


def first_belief(model: CrackModel, count: int, origin: Floats, rng: np.random.Generator) -> Belief:
    if (onset := onset_of(model)) is None:
        return Belief.from_prior(model, count, origin, rng)
    presence = Presence(math.log(onset.probability / (1 - onset.probability)), origin)
    born = Belief.from_prior(model, count - reserve_of(presence, count), origin, rng)
    return with_reserve(born, presence, count, rng)


def onset_of(model: CrackModel) -> Onset | None:
    onset = model.prior.marginals.get(ONSET)
    return onset if isinstance(onset, Onset) else None


def reserve_of(presence: Presence | None, count: int) -> int:
    """How many unborn particles a new cloud needs: none once the crack is beyond doubt."""
    return int(_RESERVE * count) if presence and presence.log_odds < _CERTAIN_ABOVE else 0


def is_short_of_reserve(belief: Belief) -> bool:
    return 2 * int(belief.unborn.sum()) < reserve_of(belief.presence, belief.cloud.count)


def with_reserve(
    born: Belief, presence: Presence | None, count: int, rng: np.random.Generator
) -> Belief:
    """Equally weighted particles, made up to `count` with unborn ones."""
    cloud, reserve = born.cloud, count - born.cloud.count
    if presence is None or (onset := onset_of(cloud.model)) is None or reserve == 0:
        return born
    prior, edges = cloud.model.prior, _delay_edges(onset, reserve)
    fresh = prior.sample_later(rng, reserve)
    so_far = cloud.with_particles(fresh).age_cycles(presence.as_of)
    fresh[prior.rows[ONSET]] = np.append(so_far[:-1] + (edges[:-1] + edges[1:]) / 2, _NEVER)
    weights = Weights(np.append(born.weights.log, np.full(reserve, -np.inf)))
    cloud = cloud.with_particles(np.hstack([cloud.particles, fresh]))
    return replace(born, cloud=cloud, weights=weights, presence=presence)


def with_births(belief: Belief, exposure: Floats) -> Belief:
    """The belief with the cracks that may have started by `exposure`."""
    if belief.presence is None or (onset := onset_of(belief.cloud.model)) is None:
        return belief
    newborn = np.flatnonzero(belief.unborn & (belief.cloud.age_cycles(exposure) > 0))
    if len(newborn) == 0:
        return replace(belief, presence=belief.presence._replace(as_of=exposure))
    hazards = _hazards(belief.cloud, onset)[newborn]
    return _born(belief, belief.presence.log_odds, newborn, hazards, exposure)


def across_gap(belief: Belief, exposure: Floats, rng: np.random.Generator) -> Belief:
    """`with_births`, for a reading. After a long gap the reserve is too sparse at its end, where
    the cracks start that matter, and is drawn anew.
    """
    cloud, presence = belief.cloud, belief.presence
    if presence is None or (onset := onset_of(cloud.model)) is None:
        return belief
    gap = float(
        np.median(cloud.model.exposure.reference_cycles(exposure - presence.as_of, cloud.m))
    )
    newborn = np.flatnonzero(belief.unborn)[:-1]
    if gap <= onset.typical_life_cycles or len(newborn) == 0:
        return with_births(belief, exposure)
    prior = cloud.model.prior
    fresh = prior.sample_later(rng, len(newborn))
    fresh[prior.rows[ONSET]] = 0.0
    then, now = map(cloud.with_particles(fresh).age_cycles, (presence.as_of, exposure))
    to_go = np.append(
        np.geomspace(1, _DELAYS[0] * onset.typical_life_cycles / gap, len(newborn)), 0
    )
    fresh[prior.rows[ONSET]] = now - (now - then) * (to_go[:-1] + to_go[1:]) / 2
    particles = cloud.particles.copy()
    particles[:, newborn] = fresh
    belief = replace(belief, cloud=cloud.with_particles(particles))
    return _born(
        belief, presence.log_odds, newborn, -np.diff(to_go) * gap / onset.mean_cycles, exposure
    )


def taken_as_certain(belief: Belief) -> Belief:
    if belief.presence is None:
        return belief
    return replace(belief, presence=belief.presence._replace(log_odds=_BEYOND_ANY_READING))


def _born(
    belief: Belief, log_odds: float, newborn: Indices, hazards: Floats, exposure: Floats
) -> Belief:
    """`newborn` are in the order of their onsets."""
    # As odds against the healthy structure's probability before these births.
    log = belief.weights.log - logsumexp(belief.weights.log) + log_odds
    log[newborn] = np.log(-np.expm1(-hazards)) - (np.cumsum(hazards) - hazards)
    presence = Presence(float(logsumexp(log) + hazards.sum()), exposure)
    return replace(belief, weights=Weights(log - log.max()), presence=presence)


def _hazards(cloud: Cloud, onset: Onset) -> Floats:
    """Over each particle's span of onsets. `with_reserve` has put the reserve last."""
    reserve = int(_RESERVE * cloud.count)
    spans = np.diff(_delay_edges(onset, reserve))
    return np.concatenate([np.zeros(cloud.count - reserve), spans / onset.mean_cycles, [0.0]])


def _delay_edges(onset: Onset, reserve: int) -> Floats:
    """The last particle has no span. It is never born, so that one always stands for health."""
    return np.append(0.0, onset.typical_life_cycles * np.geomspace(*_DELAYS, reserve - 1))
