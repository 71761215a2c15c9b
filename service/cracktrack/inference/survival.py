"""The probability of failure against cycles, whether or not there is a crack yet."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import betaincinv

from cracktrack.inference.belief import Belief
from cracktrack.inference.presence import onset_of
from cracktrack.inference.prognosis import Prognosis
from cracktrack.physics.arrays import Floats

_LEAST_PARTICLES = 10  # in a tail, whose probability then has a standard error of a third
_CONFIDENCE = 0.95  # of an upper bound
_LONGEST_CYCLES = 1e15
_TOLERANCE = 1e-6  # of a count of cycles


@dataclass(frozen=True)
class Survival:
    """A staircase from the cracks that there may be, plus a smooth curve from those to come."""

    crack_probability: float
    rul_cycles: Floats  # given a crack, ascending
    failed: Floats  # given a crack, the probability that it has failed by each
    effective_particles: float
    new_lives_cycles: Floats  # of cracks that have yet to start, equally likely
    new_hazards: Floats  # of their starting, for each future cycle

    @classmethod
    def of(cls, belief: Belief, ahead: Prognosis) -> Self:
        cloud, weights, probability = belief.cloud, belief.weights, belief.crack_probability
        order, unborn = np.argsort(ahead.rul_cycles), belief.unborn & (probability < 1)
        onset = onset_of(cloud.model)
        # Copies of a particle resolve nothing more, unless only the future is uncertain.
        distinct = cloud.distinct if cloud.model.prior.rows else cloud.count
        return cls(
            probability,
            ahead.rul_cycles[order],
            np.cumsum(weights.normalized[order]),
            min(weights.effective_share * cloud.count, distinct),
            ahead.rul_cycles[unborn],
            ahead.speed[unborn] / (onset.mean_cycles if onset else math.inf),
        )

    def failure_probability(self, within_cycles: float) -> float:
        if self.crack_probability == 1 and within_cycles >= self.rul_cycles[-1]:
            return 1.0  # whatever the rounding of the sum
        return min(self._by_a_present_crack(within_cycles) + self._by_a_new_crack(within_cycles), 1)

    def upper_bound(self, within_cycles: float) -> float:
        """On that probability, allowing for the number of particles and for nothing else."""
        present = self._by_a_present_crack(within_cycles)
        bound = _bound(present, self.crack_probability, self.effective_particles)
        if count := len(self.new_lives_cycles):
            most_started = -math.expm1(-self.new_hazards.max() * within_cycles)
            ceiling = (1 - self.crack_probability) * most_started
            bound += _bound(self._by_a_new_crack(within_cycles), ceiling, count)
        return min(max(bound, self.failure_probability(within_cycles)), 1.0)

    def rul_quantile(self, probability: float) -> float:
        """Given a crack."""
        rank = min(int(np.searchsorted(self.failed, probability)), len(self.failed) - 1)
        return float(self.rul_cycles[rank])

    def cycles_at(self, risk: float) -> float:
        """How long the probability of failure stays below `risk`; infinite if it always does."""
        lives = self.rul_cycles
        if self.crack_probability == 1:
            return self.rul_quantile(risk)
        # The first step to reach the risk, unless the curve gets there on the way to it.
        rank = bisect_left(range(len(lives)), risk, key=self._at_step)
        last = min(float(lives[rank]), _LONGEST_CYCLES) if rank < len(lives) else _LONGEST_CYCLES
        room = risk - self._by_the_first(rank)
        if self._by_a_new_crack(last) <= room:
            return last if last < _LONGEST_CYCLES else math.inf
        return self._new_cracks_reach(room, float(lives[rank - 1]) if rank else 0.0, last)

    @property
    def least_risk(self) -> float:
        """A smaller one would rest on a handful of particles."""
        shortest = np.sort(self.new_lives_cycles)[:_LEAST_PARTICLES].max(initial=0.0)
        present = self.crack_probability * _LEAST_PARTICLES / self.effective_particles
        return min(present + self._by_a_new_crack(min(float(shortest), _LONGEST_CYCLES)), 1.0)

    def _at_step(self, rank: int) -> float:
        cycles = min(float(self.rul_cycles[rank]), _LONGEST_CYCLES)
        return self._by_the_first(rank + 1) + self._by_a_new_crack(cycles)

    def _by_a_present_crack(self, within_cycles: float) -> float:
        return self._by_the_first(int(np.searchsorted(self.rul_cycles, within_cycles, "right")))

    def _by_the_first(self, particles: int) -> float:
        return self.crack_probability * float(self.failed[particles - 1]) if particles else 0.0

    def _by_a_new_crack(self, within_cycles: float) -> float:
        if len(self.new_lives_cycles) == 0:
            return 0.0
        time_to_start = np.maximum(within_cycles - self.new_lives_cycles, 0.0)
        started = -np.expm1(-self.new_hazards * time_to_start)
        return (1 - self.crack_probability) * float(started.mean())

    def _new_cracks_reach(self, probability: float, low: float, high: float) -> float:
        """By bisection in ln(1 + cycles), ending on the safe side."""
        while high - low > _TOLERANCE * (1 + high):
            middle = math.sqrt((1 + low) * (1 + high)) - 1
            is_short = self._by_a_new_crack(middle) < probability
            low, high = (middle, high) if is_short else (low, middle)
        return low


def _bound(mean: float, ceiling: float, count: float) -> float:
    """Clopper and Pearson's, for the mean of `count` draws that lie between 0 and `ceiling`."""
    if mean >= ceiling:
        return ceiling
    hits = count * mean / ceiling
    return ceiling * float(betaincinv(hits + 1, count - hits, _CONFIDENCE))
