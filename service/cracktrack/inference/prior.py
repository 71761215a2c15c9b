"""The joint prior, and the layout of a particle.

Particles are the columns of a float32 array (rows, n): a row for each uncertain quantity, then a
standard normal innovation for each cell of the scatter process. Trailing cells may be left off.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri, stdtrit

from cracktrack.inference.marginals import Known, Marginal, Normal
from cracktrack.physics.arrays import Floats

X, Y, SIZE, LN_C, M, LN_K_ERROR = "x_mm", "y_mm", "size_mm", "ln_c", "m", "ln_k_error"
STRESS_FACTOR, ONSET = "stress_factor", "onset_cycles"

# Student's t, scaled to have the standard normal's 5th and 95th percentiles.
_TAIL_DOF = 4.0
_TAIL_SCALE = float(ndtri(0.95) / stdtrit(_TAIL_DOF, 0.95))
_TAIL_HEIGHT = 3 / 8 / _TAIL_SCALE  # its density at 0
# A tight fleet's tails alone would leave no particle for a crack that is several times as fast.
_ROGUE_SHARE, _ROGUE_LN_C_SD = 0.02, 0.8
# A crack that starts later starts in the lowest tenth of the initial sizes, unless by an impact.
_SMALL, _SUDDEN_SHARE = 0.1, 0.05


@dataclass(frozen=True)
class Prior:
    marginals: Mapping[str, Marginal]
    correlation: float  # of the scores of ln C and m
    scatter_cells: int
    carried: tuple[str, ...] = ()  # quantities that need a row even if they start out known
    heavy_tailed: bool = False  # ln C given m; so that an asset can prove unlike its fleet

    @cached_property
    def rows(self) -> dict[str, int]:
        names = [
            name
            for name, marginal in self.marginals.items()
            if name in self.carried or not isinstance(marginal, Known)
        ]
        return {name: row for row, name in enumerate(names)}

    @cached_property
    def sds(self) -> dict[str, float]:
        """Of the quantities that have a row."""
        return {name: self.marginals[name].moments[1] for name in self.rows}

    def sample(self, rng: np.random.Generator, count: int) -> Floats:
        particles = rng.standard_normal((len(self.rows) + self.scatter_cells, count))
        if self._has_heavy_tails:
            scores = particles[self.rows[LN_C]]
            usual = _TAIL_SCALE * rng.standard_t(_TAIL_DOF, count)
            scores[:] = np.where(rng.random(count) < _ROGUE_SHARE, self._rogue_sd * scores, usual)
        if self._is_correlated:
            ln_c, m = particles[self.rows[LN_C]], particles[self.rows[M]]
            ln_c[:] = self.correlation * m + math.sqrt(1 - self.correlation**2) * ln_c
        for name, row in self.rows.items():
            particles[row] = self.marginals[name].from_score(particles[row])
        return particles.astype(np.float32)

    def sample_later(self, rng: np.random.Generator, count: int) -> Floats:
        """Cracks that have yet to start. Their onsets are the caller's to set."""
        particles = self.sample(rng, count)
        if SIZE in self.rows:
            small = np.flatnonzero(rng.random(count) > _SUDDEN_SHARE)
            scores = ndtri(_SMALL * (1 - rng.random(len(small))))
            particles[self.rows[SIZE], small] = self.marginals[SIZE].from_score(scores)
        return particles

    def values(self, particles: Floats, name: str) -> Floats:
        """One quantity for every particle, shape (n,)."""
        marginal = self.marginals[name]
        if name in self.rows:
            return marginal.value(particles[self.rows[name]].astype(float))
        return np.full(particles.shape[1], marginal.bounds[0])

    def innovations(self, particles: Floats) -> Floats:
        return particles[len(self.rows) :]

    def log_density(self, particles: Floats) -> Floats:
        """Up to a constant; minus infinity outside the bounds."""
        total: Floats = -0.5 * np.square(self.innovations(particles)).sum(axis=0, dtype=float)
        for name, row in self.rows.items():
            marginal, coordinate = self.marginals[name], particles[row]
            low, high = np.array(marginal.bounds, dtype=particles.dtype)
            total += marginal.log_density(coordinate.astype(float))
            total[(coordinate < low) | (coordinate > high)] = -np.inf
        if self._is_correlated or self._has_heavy_tails:
            total += self._log_copula(particles)
        if ONSET in self.rows and SIZE in self.rows:
            is_small = self._score(particles, SIZE) <= ndtri(_SMALL)
            ratio = _SUDDEN_SHARE + (1 - _SUDDEN_SHARE) * is_small / _SMALL
            total += np.log(ratio) * (particles[self.rows[ONSET]] > 0)
        return total

    @property
    def _is_correlated(self) -> bool:
        return self.correlation != 0 and LN_C in self.rows and M in self.rows

    @property
    def _has_heavy_tails(self) -> bool:
        return self.heavy_tailed and isinstance(self.marginals[LN_C], Normal)

    @cached_property
    def _rogue_sd(self) -> float:
        """As a multiple of the sd of ln C given m."""
        correlation = self.correlation if self._is_correlated else 0.0
        usual_sd = self.marginals[LN_C].moments[1] * math.sqrt(1 - correlation**2)
        return math.hypot(1.0, _ROGUE_LN_C_SD / usual_sd)

    def _log_copula(self, particles: Floats) -> Floats:
        ln_c = self._score(particles, LN_C)
        given_m = np.square(ln_c)
        if self._is_correlated:
            m = self._score(particles, M)
            given_m = np.square(ln_c - self.correlation * m) / (1 - self.correlation**2)
        if self._has_heavy_tails:
            given_m = -2 * _log_heavy_density(given_m, self._rogue_sd)
        return np.asarray((np.square(ln_c) - given_m) / 2)

    def _score(self, particles: Floats, name: str) -> Floats:
        return self.marginals[name].score(particles[self.rows[name]].astype(float))


def _log_heavy_density(squared: Floats, rogue_sd: float) -> Floats:
    usual = -(_TAIL_DOF + 1) / 2 * np.log1p(squared / (_TAIL_DOF * _TAIL_SCALE**2))
    usual += math.log((1 - _ROGUE_SHARE) * _TAIL_HEIGHT)
    rogue = math.log(_ROGUE_SHARE / (rogue_sd * math.sqrt(2 * math.pi))) - squared / rogue_sd**2 / 2
    return np.asarray(np.logaddexp(usual, rogue))
