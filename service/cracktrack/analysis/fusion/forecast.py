"""Sizes and lives, as the fitted model predicts them.

The paper gives the distribution of size at each count, and no paths. Holding one departure from
the line for a whole life gives exactly those distributions, and so a life for each draw.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from cracktrack.analysis.fusion.sampling import Draws
from cracktrack.physics.arrays import Floats

_LN_DEPARTURE_LIMIT = 100.0  # beyond any size, and short of overflow


@dataclass(frozen=True)
class Forecast:
    """A line in 1/a for each draw. Arrays have shape (draws, chains, paths)."""

    slope: Floats
    intercept: Floats
    failure_mm: Floats

    @classmethod
    def of(cls, draws: Draws, failure_sizes_mm: Floats, rng: np.random.Generator) -> Self:
        ln_departure = rng.normal(0.0, draws.tau**-0.5)
        departure = np.exp(np.clip(ln_departure, -_LN_DEPARTURE_LIMIT, _LN_DEPARTURE_LIMIT))
        failure_mm = rng.choice(failure_sizes_mm, departure.shape)
        return cls(departure * draws.slope, departure * draws.intercept, failure_mm)

    def size_mm(self, elapsed: float) -> Floats:
        """A crack that has failed keeps its size at failure, well before its line crosses zero."""
        return 1 / (1 / self.failure_mm + self._margin(elapsed))

    def rul_cycles(self, elapsed: float) -> Floats:
        """Infinite where the line does not fall."""
        margin = self._margin(elapsed)
        never = np.where(margin > 0, np.inf, 0.0)
        return np.asarray(np.divide(margin, -self.slope, out=never, where=self.slope < 0))

    def _margin(self, elapsed: float) -> Floats:
        """How far 1/a has yet to fall."""
        return np.maximum(self.slope * elapsed + self.intercept - 1 / self.failure_mm, 0.0)
