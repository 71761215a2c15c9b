"""One crack's history, in the terms that learning works in."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cracktrack.inference.spikes import Sizes
from cracktrack.physics.arrays import Floats, Indices


@dataclass(frozen=True)
class LoadSteps:
    """Each load holds from its count until the next; the first holds from the first reading.

    The levels of a mix share one count.
    """

    from_cycles: Floats
    ln_range: Floats  # in the structure's unit loads
    ratio: Floats
    counts: Floats | float = 1.0  # of a level's cycles, in one on the counter

    def exposure(self, cycles: Floats, m: float, ln_range: float) -> Floats:
        """What the way to each of the sorted `cycles` is worth, in cycles of that range."""
        worth = np.exp(m * (self.ln_range - ln_range))
        starts, step = self._steps
        totals = np.cumsum(np.append(0.0, np.bincount(step, worth * self._durations(cycles[-1]))))
        return np.asarray(np.interp(cycles, np.append(starts, cycles[-1]), totals))

    def typical(self, last_cycles: float) -> tuple[float, float]:
        """The ln range and the ratio, averaged by the damage that they do at m = 3."""
        damage = self._durations(last_cycles) * np.exp(3 * (self.ln_range - self.ln_range.max()))
        ln_range, ratio = np.average([self.ln_range, self.ratio], axis=1, weights=damage)
        return float(ln_range), float(ratio)

    def _durations(self, last_cycles: float) -> Floats:
        """In each level's own cycles."""
        starts, step = self._steps
        return np.asarray(np.diff(starts, append=last_cycles)[step] * self.counts)

    @cached_property
    def _steps(self) -> tuple[Floats, Indices]:
        return np.unique(self.from_cycles, return_inverse=True)


@dataclass(frozen=True)
class Specimen(Sizes):
    """Readings of a, in order, with any known bias taken out."""

    bias_sd_mm: float
    loads: LoadSteps
    x_mm: float = 0.0
    y_mm: float = 0.0

    def without_plateaus(self) -> "Specimen":
        """Equal readings in a row become one. They show the rounding, not a crack at rest."""
        run = np.append(0, np.cumsum(np.diff(self.size_mm) != 0))
        if run[-1] == 0:
            run[-1] = 1
        cycles = np.bincount(run, self.cycles) / np.bincount(run)
        cycles[[0, -1]] = self.cycles[[0, -1]]
        return replace(self.only(np.diff(run, prepend=-1) > 0), cycles=cycles)

    @property
    def typical_load(self) -> tuple[float, float]:
        """Its ln range and its ratio."""
        return self.loads.typical(self.cycles[-1])


def rounding_sd_mm(specimens: Sequence[Specimen]) -> float:
    """Of rounding to the finest step between sizes.

    Cracks that start alike round alike, so a fit alone would take their readings for exact.
    """
    sizes_mm = np.unique(np.concatenate([each.size_mm for each in specimens]).round(6))
    if len(sizes_mm) < 2:
        return 0.0
    sd_mm = float(np.diff(sizes_mm).min()) / math.sqrt(12)
    if any(np.any((np.diff(s.size_mm) == 0) & (np.diff(s.cycles) > 0)) for s in specimens):
        return sd_mm
    # With no size read twice, the steps may be marks at which the cycles were noted.
    return min(sd_mm, stated_noise_mm(specimens))


def stated_noise_mm(specimens: Sequence[Specimen]) -> float:
    return float(np.median([each.noise_mm.min() for each in specimens]))
