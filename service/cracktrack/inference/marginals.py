"""Distributions of one quantity, cut at its physical range.

A particle holds a *coordinate* for each quantity: the value itself, or its logarithm for a
lognormal. A *score* is the standard normal deviate with the same probability below it.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from cracktrack.physics.arrays import Floats

_TAIL = 1e-15  # keeps scores finite at a bound
_QUADRATURE_NODES = 15
_FAR_SCORE = 8.0  # a cut this far out removes nothing that double precision can see


class Marginal(ABC):
    @property
    @abstractmethod
    def bounds(self) -> tuple[float, float]:
        """Of the coordinate."""

    @abstractmethod
    def from_score(self, score: Floats) -> Floats: ...

    @abstractmethod
    def score(self, coordinate: Floats) -> Floats: ...

    @abstractmethod
    def log_density(self, coordinate: Floats) -> Floats:
        """Inside the bounds, up to a constant."""

    def value(self, coordinate: Floats) -> Floats:
        return coordinate

    def coordinate(self, value: Floats) -> Floats:
        return value

    def quantile(self, probability: float) -> float:
        return float(self.value(self.from_score(ndtri(np.array([probability]))))[0])

    @property
    def moments(self) -> tuple[float, float]:
        """The mean and the sd of the value."""
        scores, weights = np.polynomial.hermite_e.hermegauss(_QUADRATURE_NODES)
        values = self.value(self.from_score(scores))
        offsets = values - values[_QUADRATURE_NODES // 2]  # so that a known value is exact
        mean, square = np.average([offsets, offsets**2], axis=1, weights=weights)
        return float(values[_QUADRATURE_NODES // 2] + mean), math.sqrt(square - mean**2)

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        return self.value(self.from_score(rng.standard_normal(count)))


@dataclass(frozen=True)
class Known(Marginal):
    number: float

    @property
    def bounds(self) -> tuple[float, float]:
        return self.number, self.number

    def from_score(self, score: Floats) -> Floats:
        return np.full(score.shape, self.number)

    def score(self, coordinate: Floats) -> Floats:
        return np.zeros(coordinate.shape)

    def log_density(self, coordinate: Floats) -> Floats:
        return np.zeros(coordinate.shape)


@dataclass(frozen=True)
class Uniform(Marginal):
    low: float
    high: float

    @property
    def bounds(self) -> tuple[float, float]:
        return self.low, self.high

    def from_score(self, score: Floats) -> Floats:
        return np.asarray(self.low + (self.high - self.low) * ndtr(score))

    def score(self, coordinate: Floats) -> Floats:
        return _score_of((coordinate - self.low) / (self.high - self.low))

    def log_density(self, coordinate: Floats) -> Floats:
        return np.zeros(coordinate.shape)


@dataclass(frozen=True)
class Normal(Marginal):
    mean: float
    sd: float
    low: float = -math.inf
    high: float = math.inf

    @property
    def bounds(self) -> tuple[float, float]:
        return self.low, self.high

    @property
    def mass(self) -> float:
        """The share of the uncut distribution that lies within the bounds."""
        return float(ndtr((self.high - self.mean) / self.sd)) - self._mass_below

    def from_score(self, score: Floats) -> Floats:
        deviate = _score_of(self._mass_below + self.mass * ndtr(score)) if self._is_cut else score
        return np.clip(self.mean + self.sd * deviate, self.low, self.high)

    def score(self, coordinate: Floats) -> Floats:
        deviate = (coordinate - self.mean) / self.sd
        if not self._is_cut:
            return deviate
        return _score_of((ndtr(deviate) - self._mass_below) / self.mass)

    def log_density(self, coordinate: Floats) -> Floats:
        return -0.5 * np.square((coordinate - self.mean) / self.sd)

    @property
    def _mass_below(self) -> float:
        return float(ndtr((self.low - self.mean) / self.sd))

    @property
    def _is_cut(self) -> bool:
        return min(self.mean - self.low, self.high - self.mean) < _FAR_SCORE * self.sd


class LogNormal(Normal):
    """Its mean, sd and bounds are those of the logarithm."""

    def value(self, coordinate: Floats) -> Floats:
        return np.exp(coordinate)

    def coordinate(self, value: Floats) -> Floats:
        return np.log(value)


@dataclass(frozen=True)
class Onset(Marginal):
    """When a crack starts, in cycles at the reference load: at once, or after a random wait.

    Any negative coordinate means at once. Those span a typical life, so that a move can pass
    between the two cases. Scores are of that span alone: a first cloud holds the cracks that are.
    """

    probability: float  # of a crack from the first
    mean_cycles: float  # of the wait, which is exponential
    typical_life_cycles: float

    @property
    def bounds(self) -> tuple[float, float]:
        return -self.typical_life_cycles, math.inf

    def from_score(self, score: Floats) -> Floats:
        return np.asarray(-self.typical_life_cycles * ndtr(-score))

    def score(self, coordinate: Floats) -> Floats:
        return _score_of(1 + coordinate / self.typical_life_cycles)

    def log_density(self, coordinate: Floats) -> Floats:
        later = math.log((1 - self.probability) / self.mean_cycles) - coordinate / self.mean_cycles
        at_once = math.log(self.probability / self.typical_life_cycles)
        return np.where(coordinate > 0, later, at_once)

    def value(self, coordinate: Floats) -> Floats:
        return np.maximum(coordinate, 0.0)


def _score_of(probability: Floats) -> Floats:
    return np.asarray(ndtri(np.clip(probability, _TAIL, 1 - _TAIL)))
