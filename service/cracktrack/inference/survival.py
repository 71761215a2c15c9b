"""The probability of failure against cycles, whether or not there is a crack yet."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.optimize import brentq

from cracktrack.inference.belief import Belief
from cracktrack.inference.presence import onset_of
from cracktrack.inference.prognosis import Prognosis
from cracktrack.physics.arrays import Floats

_LEAST_PARTICLES = 10  # in a tail, whose probability then has a standard error of a third
_LONGEST_CYCLES = 1e15


@dataclass(frozen=True)
class Survival:
    crack_probability: float
    rul_cycles: Floats  # given a crack, ascending
    failed: Floats  # the probability that there is a crack, and that it has failed by each
    effective_particles: float
    new_lives_cycles: Floats  # of cracks that have yet to start, equally likely
    new_hazards: Floats  # of their starting, for each future cycle

    @classmethod
    def of(cls, belief: Belief, ahead: Prognosis) -> Self:
        order, unborn = np.argsort(ahead.rul_cycles), belief.unborn
        onset, weights = onset_of(belief.cloud.model), belief.weights
        return cls(
            belief.crack_probability,
            ahead.rul_cycles[order],
            belief.crack_probability * np.cumsum(weights.normalized[order]),
            weights.effective_share * belief.cloud.count,
            ahead.rul_cycles[unborn],
            ahead.speed[unborn] / (onset.mean_cycles if onset else math.inf),
        )

    def failure_probability(self, within_cycles: float) -> float:
        count = np.searchsorted(self.rul_cycles, within_cycles, side="right")
        present = float(self.failed[count - 1]) if count else 0.0
        return min(present + self._by_a_new_crack(within_cycles), 1.0)

    def cycles_at(self, risk: float) -> float:
        """How long the probability of failure stays below `risk`."""
        if len(self.new_lives_cycles) == 0:
            rank = min(int(np.searchsorted(self.failed, risk)), len(self.failed) - 1)
            return float(self.rul_cycles[rank])

        def excess(ln_cycles: float) -> float:
            return self.failure_probability(math.expm1(ln_cycles)) - risk

        if excess(0.0) >= 0:
            return 0.0
        if excess(longest := math.log(_LONGEST_CYCLES)) <= 0:
            return _LONGEST_CYCLES
        return math.expm1(brentq(excess, 0.0, longest, xtol=1e-6))

    @property
    def least_risk(self) -> float:
        """A smaller one would rest on a handful of particles."""
        shortest = np.sort(self.new_lives_cycles)[:_LEAST_PARTICLES].max(initial=0.0)
        present = self.crack_probability * _LEAST_PARTICLES / self.effective_particles
        return min(present + self._by_a_new_crack(float(shortest)), 1.0)

    def _by_a_new_crack(self, within_cycles: float) -> float:
        if len(self.new_lives_cycles) == 0:
            return 0.0
        time_to_start = np.maximum(within_cycles - self.new_lives_cycles, 0.0)
        started = -np.expm1(-self.new_hazards * time_to_start)
        return (1 - self.crack_probability) * float(started.mean())
