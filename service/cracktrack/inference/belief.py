"""The state of a particle filter, and what a filtering method does with it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Protocol, Self

import numpy as np
from scipy.special import expit, logsumexp

from cracktrack.inference.cloud import Cloud, CrackModel
from cracktrack.inference.evidence import Evidence, Fit
from cracktrack.inference.history import History
from cracktrack.inference.offsets import Offsets
from cracktrack.inference.weights import Weights
from cracktrack.physics.arrays import Floats, Mask


class Presence(NamedTuple):
    log_odds: float  # of a crack
    as_of: Floats  # the exposure by which it has started


@dataclass(frozen=True)
class Belief:
    cloud: Cloud
    weights: Weights  # given that there is a crack
    history: History = ()
    memory: float = 0.0  # how much the particles kept of their ancestors through the last move
    presence: Presence | None = None  # None: there surely is one
    # By source. They follow from the cloud and the history, and are never stored.
    offsets: Mapping[str, Offsets] = field(default_factory=dict)

    @classmethod
    def from_prior(
        cls, model: CrackModel, count: int, origin: Floats, rng: np.random.Generator
    ) -> Self:
        return cls(Cloud(model, model.prior.sample(rng, count), origin), Weights.equal(count))

    @property
    def crack_probability(self) -> float:
        return float(expit(self.presence.log_odds)) if self.presence else 1.0

    @property
    def unborn(self) -> Mask:
        """The particles whose crack has yet to start."""
        return np.asarray(np.isneginf(self.weights.log))

    def weighed_by(self, log_likelihood: Floats) -> "Belief":
        presence, weights = self.presence, self.weights.times(log_likelihood)
        if presence:
            cracked = logsumexp(self.weights.log + log_likelihood) - logsumexp(self.weights.log)
            healthy = logsumexp(log_likelihood[self.unborn]) - math.log(self.unborn.sum())
            presence = presence._replace(log_odds=presence.log_odds + float(cracked - healthy))
        return replace(self, weights=weights, presence=presence)

    def joint_weights(self, log_odds: float | None = None) -> Weights:
        """With the healthy structure among the particles, at the belief's odds or at others."""
        if self.presence is None:
            return self.weights
        log = self.weights.log - logsumexp(self.weights.log)
        log += self.presence.log_odds if log_odds is None else log_odds
        return Weights(np.where(self.unborn, -math.log(self.unborn.sum()), log))


class Method(Protocol):
    """For each reading: `grow`, `update`, and then `move` if it `needs_move`."""

    def grow(self, belief: Belief, exposure: Floats, rng: np.random.Generator) -> Belief:
        """Carry the belief forward to the next reading."""

    def update(
        self, belief: Belief, evidence: Evidence, fit: Fit, rng: np.random.Generator
    ) -> Belief:
        """Weigh the particles by a reading, whose fit to each has been computed."""

    def needs_move(self, belief: Belief) -> bool: ...

    def move(self, belief: Belief, rng: np.random.Generator) -> Belief:
        """Resample, and make the copies distinct."""
