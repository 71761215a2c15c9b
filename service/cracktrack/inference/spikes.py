"""Sizes that no growing crack can explain, found with no growth law."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.optimize import isotonic_regression

from cracktrack.physics.arrays import Floats, Mask

_SPIKE_SDS = 5.0
_LEAST_SPIKE = 0.05  # of the size, so that an understated noise does not condemn good readings
_SD_PER_MEDIAN_DEVIATION = 1.48


@dataclass(frozen=True)
class Sizes:
    """One crack's readings, in order."""

    cycles: Floats
    size_mm: Floats
    noise_mm: Floats

    def only(self, kept: Mask) -> Self:
        cycles, size_mm, noise_mm = self.cycles[kept], self.size_mm[kept], self.noise_mm[kept]
        return replace(self, cycles=cycles, size_mm=size_mm, noise_mm=noise_mm)

    @property
    def rising_mm(self) -> Floats:
        """The closest sizes that never fall."""
        return np.asarray(isotonic_regression(self.size_mm, weights=self.noise_mm**-2).x)


def spikes(sizes: Sizes, most: int) -> Mask:
    """Readings that no growing crack can explain, found worst first, until there are `most`."""
    found = np.zeros(len(sizes.cycles), dtype=bool)
    for _ in range(most):
        rest = sizes.only(~found)
        rising_mm = rest.rising_mm
        miss = np.abs(rest.size_mm - rising_mm) / rest.noise_mm
        limit = _SPIKE_SDS * max(1.0, _SD_PER_MEDIAN_DEVIATION * float(np.median(miss)))
        miss[(miss < limit) | (miss * rest.noise_mm < _LEAST_SPIKE * rising_mm)] = 0.0
        if not miss.any():
            break
        found[np.flatnonzero(~found)[_worst(miss, rest)]] = True
    return found


def shrinks(sizes: Sizes) -> bool:
    """Whether the last third of the readings is plainly below the first."""
    third = max(len(sizes.cycles) // 3, 1)
    early_mm, late_mm = np.median([sizes.size_mm[:third], sizes.size_mm[-third:]], axis=1)
    least_mm = max(_SPIKE_SDS * sizes.noise_mm.max(), _LEAST_SPIKE * early_mm)
    return bool(early_mm - late_mm > least_mm)


def _worst(miss: Floats, sizes: Sizes) -> int:
    """Two readings out of order miss equally. The one at fault is further from the others' line."""
    tied = np.flatnonzero(miss > (1 - 1e-6) * miss.max())
    others = np.delete(np.arange(len(miss)), tied)
    if len(tied) == 1 or len(others) == 0:
        return int(tied[0])
    line_mm = np.interp(sizes.cycles[tied], sizes.cycles[others], sizes.size_mm[others])
    return int(tied[np.abs(sizes.size_mm[tied] - line_mm).argmax()])
