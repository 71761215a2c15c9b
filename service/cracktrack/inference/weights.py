"""Particle weights, kept in log space, and resampling from them."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from cracktrack.physics.arrays import Floats, Indices, Mask


@dataclass(frozen=True)
class Weights:
    log: Floats  # (n,), up to a constant

    @classmethod
    def equal(cls, count: int) -> Self:
        return cls(np.zeros(count))

    def times(self, log_likelihood: Floats) -> "Weights":
        log = self.log + log_likelihood
        top = log.max()
        if not np.isfinite(top):
            raise FloatingPointError("a likelihood was NaN, or zero for every particle")
        return Weights(log - top)

    @cached_property
    def normalized(self) -> Floats:
        weights = np.exp(self.log - self.log.max())
        return np.asarray(weights / weights.sum())

    @cached_property
    def effective_share(self) -> float:
        """The effective sample size over the number of particles."""
        return float(1 / _dot(self.normalized, self.normalized)) / len(self.log)

    def mean(self, values: Floats) -> float:
        least = values.min()  # summed about it, so that a constant comes back exactly
        return float(least + _dot(self.normalized, values - least))

    def share(self, holds: Mask) -> float:
        """The probability of a condition."""
        return 1.0 if holds.all() else min(_dot(self.normalized, holds), 1.0)

    def covariance(self, first: Floats, second: Floats) -> float:
        one = first - self.mean(first)
        other = one if second is first else second - self.mean(second)
        return _dot(self.normalized, one * other)

    def sd(self, values: Floats) -> float:
        return math.sqrt(self.covariance(values, values))

    def quantiles(
        self, values: Floats, probabilities: ArrayLike, order: Indices | None = None
    ) -> Floats:
        """The smallest values with at least these probabilities at or below them.

        `order` sorts the values, where that is known.
        """
        order = np.argsort(values) if order is None else order
        rank = self.normalized.take(order).cumsum().searchsorted(np.asarray(probabilities))
        return np.asarray(values[order[np.minimum(rank, len(values) - 1)]])

    def resample(self, rng: np.random.Generator, count: int | None = None) -> Indices:
        """Systematic resampling: a particle gets count × weight copies, rounded up or down."""
        count = len(self.log) if count is None else count
        cumulative = np.cumsum(self.normalized)
        points = (rng.random() + np.arange(count)) / count * cumulative[-1]
        return np.asarray(np.searchsorted(cumulative[:-1], points, side="right"))


def _dot(weights: Floats, values: Floats | Mask) -> float:
    """Not through BLAS, whose sum would depend on its number of threads."""
    return float(np.einsum("n,n", weights, values))
