"""A series of any length as a few numbers, which give the misfit of any crack near the best.

Two such cracks differ by a smooth curve, which its values at a few knots describe. The misfit is
then a quadratic in those values, and one QR factorization of the readings gives its coefficients.
A series with no more readings than knots loses nothing.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from cracktrack.analysis.fits.problem import Problem, Trials, Values, trials_about
from cracktrack.physics.arrays import Floats, Indices

_KNOTS = 24


@dataclass(frozen=True)
class Digest:
    problem: Problem
    exposure: Floats  # at the knots
    best_mm: Floats  # (knots, 1): what the best crack reads there
    triangle: Floats  # (knots, knots)
    target_mm: Floats  # (knots, 1): the part of the best crack's residuals that a curve can take up
    least_misfit: float  # the rest

    @classmethod
    def of(cls, problem: Problem, best: Values) -> Self:
        series, crack = problem.series, trials_about(best)
        best_mm = problem.reading_mm(crack, series.exposure)
        # Against reference cycles, a change of load leaves no kink.
        elapsed = problem.law.scale.reference_cycles(series.exposure, crack["m"])[:, 0]
        knots = _knots(elapsed, best_mm[:, 0])
        hats = np.transpose([np.interp(elapsed, elapsed[knots], at) for at in np.eye(len(knots))])
        basis, triangle = np.linalg.qr(problem.noise.whitened(hats))
        residuals_mm = problem.residuals_mm(crack)
        target_mm = basis.T @ residuals_mm
        rest = float(np.square(residuals_mm - basis @ target_mm).sum())
        return cls(problem, series.exposure[knots], best_mm[knots], triangle, target_mm, rest)

    @property
    def per_bias(self) -> Floats:
        """What a bias of 1 mm adds to `departure_mm`, shape (knots,)."""
        return np.asarray(self.triangle.sum(axis=1))

    def departure_mm(self, trials: Trials) -> Floats:
        """From the best crack, in coordinates where the noise is white, shape (knots, n)."""
        return self.triangle @ (self.problem.reading_mm(trials, self.exposure) - self.best_mm)


def _knots(elapsed: Floats, size_mm: Floats) -> Indices:
    """Readings spread evenly over time and over growth, for the curve is steep at its end."""
    distinct = np.unique(elapsed, return_index=True)[1]
    if len(distinct) <= _KNOTS:
        return distinct
    way = elapsed[distinct] / np.ptp(elapsed) + size_mm[distinct] / (np.ptp(size_mm) or 1.0)
    places = np.interp(np.linspace(way[0], way[-1], _KNOTS), way, np.arange(len(distinct)))
    return distinct[np.unique(places.round().astype(np.intp))]
