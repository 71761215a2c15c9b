"""One crack's solution: Galerkin's equations for its modes, with the mesh's unknowns eliminated."""

import math
from typing import NamedTuple

import numpy as np

from cracktrack.physics.arrays import Floats
from cracktrack_surrogates.panel import Panel
from cracktrack_surrogates.solver.intact import condense
from cracktrack_surrogates.solver.modes import Crack, CrackModes, decay_per_mode
from cracktrack_surrogates.solver.patches import patch_means_mm
from cracktrack_surrogates.solver.skin_gauges import SkinGauges

_MICROSTRAIN = 1e6

# Modes are added until the last has faded by this factor of e at every rivet and edge.
_DECAY = 12.0
_LEAST_MODES, _MOST_MODES = 8, 64


class CrackSolution(NamedTuple):
    """At the panel's reference load."""

    strain_microstrain: Floats  # (gauges,)
    stress_intensity_mpa_sqrt_m: Floats  # (2,): the left tip, the right tip


class PanelSolver:
    """Takes seconds to set up, then milliseconds for each crack.

    `refinement` divides the elements' size, and multiplies the edges' terms and the crack's modes.
    """

    def __init__(self, panel: Panel, refinement: float = 1.0) -> None:
        self.panel = panel
        self._refinement = refinement
        self._intact = condense(panel, refinement)
        self._rivets_mm = panel.rivet_centers_mm
        self._patches_mm = panel.rivet_patches_mm
        self._skin_gauges = SkinGauges.of(panel)
        edge_points_mm = [edge.points_mm for edge in self._intact.edges]
        self._loaded_points_mm = np.hstack([self._rivets_mm, *edge_points_mm])

    @property
    def healthy_microstrain(self) -> Floats:
        """With no crack, shape (gauges,)."""
        return _MICROSTRAIN * self._intact.gauge_strain

    def solve(self, crack: Crack) -> CrackSolution:
        """The crack must lie inside the skin. It is resolved as far out as the domain reaches."""
        self._require_inside(crack)
        intact = self._intact
        modes = CrackModes(crack, self.panel.skin, self._mode_count(crack))
        traction, displacement = self._on_edges(modes)
        stretch = self._spring_stretch_mm(modes)

        # What each mode asks of the ports, and how far that moves them: shape (ports, modes).
        loads = np.vstack([traction, intact.spring_stiffness_n_per_mm[:, np.newaxis] * stretch])
        motion = np.vstack([displacement, stretch]) - intact.port_flexibility @ loads
        stiffness = np.diag(modes.stiffness()) + loads.T @ motion
        force = displacement.T @ intact.applied_traction - loads.T @ intact.port_displacement
        amplitudes = np.linalg.solve(stiffness, force)

        strain = intact.gauge_strain - intact.gauge_influence @ (loads @ amplitudes)
        if len(places := self._skin_gauges.places):
            strain[places] += self._skin_gauges.mode_strains(modes) @ amplitudes
        return CrackSolution(_MICROSTRAIN * strain, modes.stress_intensity_mpa_sqrt_m(amplitudes))

    def _require_inside(self, crack: Crack) -> None:
        skin = self.panel.skin
        room_mm = skin.width_mm / 2 - abs(crack.x_mm)
        if not (0 < crack.half_length_mm < room_mm and abs(crack.y_mm) < skin.height_mm / 2):
            raise ValueError(f"expected a crack inside the skin, got {crack}")

    def _mode_count(self, crack: Crack) -> int:
        decay = max(decay_per_mode(crack, self._loaded_points_mm), _DECAY / _MOST_MODES)
        return math.ceil(self._refinement * max(_DECAY / decay, _LEAST_MODES))

    def _on_edges(self, modes: CrackModes) -> tuple[Floats, Floats]:
        """The series of the traction and the displacement, each of shape (edge terms, modes)."""
        traction, displacement = [], []
        for edge in self._intact.edges:
            stress_mpa = edge.normal_sign * modes.stress_mpa(edge.points_mm)[edge.axis]
            traction.append(edge.series(self.panel.skin.thickness_mm * stress_mpa))
            components_mm = [modes.displacement_mm(edge.points_mm, axis) for axis in (0, 1)]
            displacement.append(edge.series(np.array(components_mm)))
        return np.vstack(traction), np.vstack(displacement)

    def _spring_stretch_mm(self, modes: CrackModes) -> Floats:
        """Shape (springs, modes)."""
        at_rivets = patch_means_mm(modes, self._rivets_mm, self._patches_mm)
        at_rollers = modes.displacement_mm(self._intact.roller_points_mm, axis=1)
        return np.vstack([at_rivets, at_rollers])
