"""The exact Paris law in an asset's structure: many trial cracks, each at many cycle counts."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from cracktrack.inference.prior import M, X, Y
from cracktrack.physics.arrays import Floats
from cracktrack.physics.life import GrowthPaths, paris_paths
from cracktrack.physics.loads import ExposureScale
from cracktrack.physics.structure import Cracks, StressIntensityProfile
from cracktrack.physics.units import GrowthUnits, internal_ln_c
from cracktrack.tracking.model import AssetModel

_TINY = np.finfo(float).tiny


@dataclass(frozen=True)
class Curves:
    """Size against reference cycles for n cracks. Arguments and results have shape (k, n)."""

    paths: GrowthPaths

    def size_after_mm(self, cycles: Floats) -> Floats:
        """A crack that leaves the grid creeps on, so that a fit still feels how early it left."""
        end_mm = np.exp(self.paths.ln_edges[-1:])
        last_cycles = self.cycles_to(np.broadcast_to(end_mm, (1, cycles.shape[1])))
        within = np.minimum(cycles, last_cycles)
        cell = (self.paths.entry_cycles[1:, np.newaxis] <= within).sum(axis=0, dtype=np.int8)
        ln_entry, entry_cycles, pace, slope = self._entries(cell)
        progress = np.maximum(slope * (within - entry_cycles) / pace, np.nextafter(-1.0, 0.0))
        size_mm = np.exp(ln_entry + np.log1p(progress) / slope)
        return np.asarray(size_mm * (1 + np.log1p((cycles - within) / (last_cycles + 1))))

    def cycles_to(self, size_mm: Floats) -> Floats:
        ln_size = np.log(size_mm)
        cell = np.searchsorted(self.paths.ln_edges[1:-1], ln_size)
        ln_entry, entry_cycles, pace, slope = self._entries(cell)
        return np.asarray(entry_cycles + pace * np.expm1(slope * (ln_size - ln_entry)) / slope)

    def _entries(self, cell: np.ndarray) -> list[Floats]:
        paths, count = self.paths, cell.shape[1]
        at = cell.astype(np.intp) * count + np.arange(count)
        tables = (paths.entry_ln_size, paths.entry_cycles, paths.entry_pace, paths.slope)
        return [table.take(at) for table in tables]


@dataclass(frozen=True)
class Law:
    """Every crack takes one way through the structure: the one from the prior's middle position.

    So K is tabulated once, and a trial costs no more in a surrogate than in a closed form. A `Law`
    is itself a `Structure`, with that K.
    """

    way: StressIntensityProfile
    ln_edges: Floats
    valid_mm: tuple[float, float]
    largest_mm: float
    scale: ExposureScale
    stress_factor: float
    units: GrowthUnits

    @classmethod
    def of(cls, model: AssetModel) -> Self:
        crack, structure = model.crack, model.crack.structure
        x_mm, y_mm, m = (np.array([crack.prior.marginals[n].quantile(0.5)]) for n in (X, Y, M))
        way = structure.profile(crack.ln_edges, Cracks(x_mm, y_mm, np.exp(crack.ln_edges[:1])), m)
        return cls(
            StressIntensityProfile(way.ln_k_low, way.ln_k_high, way.ln_k_worst_tip),
            crack.ln_edges,
            structure.valid_mm,
            structure.largest_mm,
            crack.exposure,
            model.typical_stress_factor,
            crack.units,
        )

    def profile(self, ln_edges: Floats, start: Cracks, m: Floats) -> StressIntensityProfile:
        return self.way

    def curves(self, m: Floats, ln_c: Floats, start_mm: Floats) -> Curves:
        ln_range = math.log(self.scale.reference_range * self.stress_factor)
        ln_coefficient = internal_ln_c(ln_c, m, self.units) + m * ln_range
        start = Cracks(np.zeros_like(m), np.zeros_like(m), start_mm)
        return Curves(paris_paths(start, self.way, self.ln_edges, ln_coefficient, m))

    def size_mm(self, m: Floats, ln_c: Floats, start_mm: Floats, exposure: Floats) -> Floats:
        """Of n cracks after each of k exposures, shape (k, n)."""
        return self.curves(m, ln_c, start_mm).size_after_mm(self.reference_cycles(exposure, m))

    def reference_cycles(self, exposure: Floats, m: Floats) -> Floats:
        """`ExposureScale.reference_cycles` for k exposures at once, shape (k, n)."""
        if np.array_equal(exposure[:, 0], exposure[:, -1]):  # all at the reference load
            return np.broadcast_to(exposure[:, :1], (len(exposure), len(m)))
        exponents = self.scale.exponents
        position = (m - exponents[0]) / (exponents[1] - exponents[0])
        below = np.clip(position, 0, len(exponents) - 2).astype(np.intp)
        low, high = (np.log(np.maximum(exposure[:, at], _TINY)) for at in (below, below + 1))
        return np.asarray(np.exp(low + (position - below) * (high - low)))
