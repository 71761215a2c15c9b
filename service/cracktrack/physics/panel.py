"""A horizontal crack anywhere in a panel. Each tip grows by its own K, so the center moves."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cracktrack.physics.arrays import Floats
from cracktrack.physics.structure import Cracks, StressIntensityProfile

Surrogate = Callable[[Floats], Floats]
"""A function of cracks, given as rows of x, y and size in mm."""


@dataclass(frozen=True)
class Panel:
    """The unit load is the one at which the surrogates were computed."""

    stress_intensity_mpa_sqrt_m: Surrogate  # (n, 3) -> (n, 2): the left tip, the right tip
    x_range_mm: tuple[float, float]
    y_range_mm: tuple[float, float]
    valid_mm: tuple[float, float]

    @property
    def largest_mm(self) -> float:
        return 2 * self.valid_mm[1]

    def surrogate_input(self, cracks: Cracks) -> Floats:
        """The nearest cracks in the domain, shape (n, 3): a network knows nothing outside it."""
        rows = np.empty((len(cracks.x_mm), 3), dtype=np.float32)
        rows[:, 0] = cracks.x_mm.clip(*self.x_range_mm)
        rows[:, 1] = cracks.y_mm.clip(*self.y_range_mm)
        rows[:, 2] = cracks.size_mm.clip(*self.valid_mm)
        return rows

    def profile(self, ln_edges: Floats, start: Cracks, m: Floats) -> StressIntensityProfile:
        """March from edge to edge. The way does not depend on C or the load, only the pace does."""
        # In order of size, the cracks that have reached an edge are a slice. Single precision is
        # that of the surrogate, and several times faster.
        order, edges_mm = np.argsort(start.size_mm), np.exp(ln_edges)
        # K is needed from the lower edge of the cell in which a crack starts.
        counts = np.searchsorted(start.size_mm[order], [*edges_mm[1:-1], np.inf, np.inf])
        rows = self.surrogate_input(start).take(order, axis=0)
        center_mm, start_mm, m = np.array([start.x_mm, start.size_mm, m], np.float32).take(order, 1)
        tables, drift = np.zeros((3, len(edges_mm), len(m)), np.float32), np.zeros_like(m)
        ln_k, ln_k_worst_tip, x_mm = tables
        last_mm = float(edges_mm[0])
        for edge, (size_mm, count) in enumerate(zip(edges_mm.tolist(), counts, strict=True)):
            if count:
                on = slice(count)
                step_mm = np.maximum(size_mm - np.maximum(last_mm, start_mm[on]), 0.0)
                # Heun's rule, with K taken once, at the predicted center.
                tips = self._ln_k_at_tips(rows[on], center_mm[on] + drift[on] * step_mm, size_mm)
                ln_k[edge, on], ln_k_worst_tip[edge, on], new_drift = _mean_growth(*tips, m[on])
                center_mm[on] += (drift[on] + new_drift) / 2 * step_mm
                drift[on] = new_drift
            x_mm[edge], last_mm = center_mm, size_mm
        places = np.empty_like(order)
        places[order] = np.arange(len(order))
        ln_k, ln_k_worst_tip, x_mm = (each.take(places, axis=1) for each in tables)
        return StressIntensityProfile(ln_k[:-1], ln_k[1:], ln_k_worst_tip, x_mm)

    def _ln_k_at_tips(self, rows: Floats, x_mm: Floats, size_mm: float) -> tuple[Floats, Floats]:
        """`rows` hold y, and are overwritten with the rest of the surrogate's input."""
        known_mm = min(max(size_mm, self.valid_mm[0]), self.valid_mm[1])
        rows[:, 0], rows[:, 2] = x_mm.clip(*self.x_range_mm), known_mm
        # Outside the domain, the geometry factor stays as it was on the boundary.
        ln_k = np.log(self.stress_intensity_mpa_sqrt_m(rows)) + math.log(size_mm / known_mm) / 2
        return ln_k[:, 0], ln_k[:, 1]


def _mean_growth(ln_k_left: Floats, ln_k_right: Floats, m: Floats) -> tuple[Floats, Floats, Floats]:
    """The ln K that gives the mean of the tips' rates, the worse tip's, and the drift dx/da."""
    worst, imbalance = np.maximum(ln_k_left, ln_k_right), ln_k_right - ln_k_left
    slower = np.exp(-m * np.abs(imbalance))  # the other tip's rate over the worse one's
    drift = np.copysign((1 - slower) / (1 + slower), imbalance)
    return worst + np.log((1 + slower) / 2) / m, worst, drift
