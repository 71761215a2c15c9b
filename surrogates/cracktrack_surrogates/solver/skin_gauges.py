"""What a gauge on the skin reads: the mean strain between its ends."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse
from skfem import Basis

from cracktrack.physics.arrays import Floats, Indices
from cracktrack_surrogates.panel import Panel
from cracktrack_surrogates.solver.modes import CrackModes

_HAIR_MM = 1e-9  # keeps a point off the crack, where the displacement has two values


@dataclass(frozen=True)
class SkinGauges:
    places: Indices  # among all the panel's gauges
    lower_mm: Floats  # (2, gauges)
    upper_mm: Floats

    @classmethod
    def of(cls, panel: Panel) -> Self:
        places = np.flatnonzero([gauge.on == "skin" for gauge in panel.gauges])
        ends_mm = np.reshape([panel.gauges[at].ends_mm for at in places], (-1, 2, 2))
        return cls(places, ends_mm[:, 0].T, ends_mm[:, 1].T)

    def mesh_strains(self, basis: Basis) -> sparse.csr_array:
        """Shape (gauges, skin unknowns)."""
        if (count := len(self.places)) == 0:
            return sparse.csr_array((0, basis.N))
        stretch = sparse.csr_array(basis.probes(self.upper_mm) - basis.probes(self.lower_mm))
        along_x, along_y = map(sparse.diags_array, self._strain_per_stretch)
        return sparse.csr_array(along_x @ stretch[:count] + along_y @ stretch[count:])

    def mode_strains(self, modes: CrackModes) -> Floats:
        """Shape (gauges, modes). Where the crack cuts a gauge, its opening does not count."""
        hair_mm, line_mm = np.array([[0], [_HAIR_MM]]), modes.crack.y_mm
        lower_mm, upper_mm = self.lower_mm + hair_mm, self.upper_mm + hair_mm
        is_cut = (lower_mm[1] < line_mm) & (line_mm < upper_mm[1])
        share = (line_mm - lower_mm[1]) / np.where(is_cut, upper_mm[1] - lower_mm[1], np.inf)
        cut_mm, gap_mm = lower_mm + share * (upper_mm - lower_mm), hair_mm * is_cut
        points_mm = np.hstack([upper_mm, cut_mm + gap_mm, cut_mm - gap_mm, lower_mm])
        strains = np.zeros((len(self.places), 2 * modes.count))
        for axis, per_mm in enumerate(self._strain_per_stretch):
            top, above, below, bottom = np.split(modes.displacement_mm(points_mm, axis), 4)
            strains += per_mm[:, np.newaxis] * (top - above + below - bottom)
        return strains

    @property
    def _strain_per_stretch(self) -> Floats:
        """The direction over the length, shape (2, gauges)."""
        span_mm = self.upper_mm - self.lower_mm
        return np.asarray(span_mm / np.square(span_mm).sum(axis=0))
