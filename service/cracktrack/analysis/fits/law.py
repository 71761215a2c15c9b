"""The exact Paris or Walker law in an asset's structure: many trial cracks at many cycle counts."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from cracktrack.inference.prior import M, X, Y
from cracktrack.physics.arrays import Floats
from cracktrack.physics.exposure import ExposureScale
from cracktrack.physics.life import GrowthPaths, paris_paths
from cracktrack.physics.structure import Cracks, StressIntensityProfile
from cracktrack.physics.units import GrowthUnits, internal_ln_c
from cracktrack.tracking.model import AssetModel


def creeping_size_mm(paths: GrowthPaths, cycles: Floats) -> Floats:
    """A crack that leaves the grid creeps on, so that a fit still feels how early it left."""
    last_cycles = paths.cycles_to(np.exp(paths.ln_edges[-1:]))
    beyond = np.maximum(cycles - last_cycles, 0.0) / (last_cycles + 1)
    return np.asarray(paths.cracks_after(cycles).size_mm * (1 + np.log1p(beyond)))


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

    def paths(self, m: Floats, ln_c: Floats, start_mm: Floats) -> GrowthPaths:
        ln_range = math.log(self.scale.reference_range * self.stress_factor)
        ln_coefficient = internal_ln_c(ln_c, m, self.units) + m * ln_range
        ln_coefficient = ln_coefficient + self.scale.ln_reference_rate(m)
        start = Cracks(np.zeros_like(m), np.zeros_like(m), start_mm)
        return paris_paths(start, self.way, self.ln_edges, ln_coefficient, m)

    def size_mm(self, m: Floats, ln_c: Floats, start_mm: Floats, exposure: Floats) -> Floats:
        """Of n cracks after each of k exposures, shape (k, n)."""
        cycles = self.scale.reference_cycles(exposure, m)
        return creeping_size_mm(self.paths(m, ln_c, start_mm), cycles)
