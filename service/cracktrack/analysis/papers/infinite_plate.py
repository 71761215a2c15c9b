"""The truth of the studies of fits: the Paris law in closed form, which the fits never use."""

import math
from dataclasses import dataclass

import numpy as np

from cracktrack.physics.arrays import Floats
from cracktrack.tracking import SizeReading

SOURCE = "monitor"


@dataclass(frozen=True)
class ParisCrack:
    """A center crack in an infinite plate, for any m but 2. C is for lengths in `unit_mm`."""

    m: float
    ln_c: float
    stress_range: float
    unit_mm: float

    def size_after_mm(self, start_mm: float, cycles: Floats) -> Floats:
        grown = (start_mm / self.unit_mm) ** self._power + self._rate * cycles
        return np.asarray(self.unit_mm * grown ** (1 / self._power))

    def cycles_between(self, start_mm: float, end_mm: float) -> float:
        start, end = ((size_mm / self.unit_mm) ** self._power for size_mm in (start_mm, end_mm))
        return float((end - start) / self._rate)

    @property
    def _power(self) -> float:
        return 1 - self.m / 2

    @property
    def _rate(self) -> float:
        """Of a to that power, which is constant."""
        k_per_root_a = self.stress_range * math.sqrt(math.pi)
        return self._power * math.exp(self.ln_c + self.m * math.log(k_per_root_a))


def readings(cycles: Floats, size_mm: Floats) -> list[SizeReading]:
    pairs = zip(cycles.tolist(), size_mm.tolist(), strict=True)
    return [SizeReading(source=SOURCE, cycles=count, size_mm=size) for count, size in pairs]


def uniform(low: float, high: float) -> dict[str, object]:
    return {"dist": "uniform", "low": low, "high": high}
