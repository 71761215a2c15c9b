"""The first level of the model: ln(1/a) is Normal about ln(θ₁x + θ₂), at x elapsed cycles.

A line is held by its *ends*, shape (..., 2): the logarithm of its value at the first and the last
x of the data. Any ends give a line that is positive wherever there is a point, as it has to be.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.polynomial import chebyshev

from cracktrack.physics.arrays import Floats

# A polynomial through these follows ln(line) to 1e-5 while the crack grows a hundredfold.
_NODES = chebyshev.chebpts2(48)
_END_WEIGHTS = np.stack([1 - _NODES, 1 + _NODES]) / 2


@dataclass(frozen=True)
class Points:
    """Points at the same x on several paths, reduced so that their number no longer costs time.

    The logarithm of a line is smooth, so its values at a few nodes give it at every x. Only the
    projection of a path on that interpolation can tell one line from another.
    """

    count: int
    to_theta: Floats  # (2, 2): the line's values at its ends, to slope and intercept
    factor: Floats  # (k, nodes): values at the nodes, to their projection
    projections: Floats  # (paths, k)
    leftover: Floats  # (paths,): the sum of squares that no line can explain

    @classmethod
    def of(cls, elapsed: Floats, ln_inverse_sizes: Iterable[Floats]) -> Self:
        """The sizes come in blocks of shape (paths, points), so that few are held at once."""
        first, last, degree = elapsed.min(), elapsed.max(), len(_NODES) - 1
        at_points = chebyshev.chebvander(2 * (elapsed - first) / (last - first) - 1, degree)
        basis, factor = np.linalg.qr(
            at_points @ np.linalg.inv(chebyshev.chebvander(_NODES, degree))
        )
        reduced = [(block @ basis, np.square(block).sum(axis=1)) for block in ln_inverse_sizes]
        projections, totals = (np.concatenate(parts) for parts in zip(*reduced, strict=True))
        leftover = np.maximum(totals - np.square(projections).sum(axis=1), 0.0)
        to_theta = np.array([[-1.0, 1.0], [last, -first]]) / (last - first)
        return cls(len(elapsed), to_theta, factor, projections, leftover)

    @property
    def level_ends(self) -> Floats:
        """The level line through each path's mean, shape (paths, 2)."""
        means = self.projections @ self.factor.sum(axis=1) / self.count
        return np.stack([means, means], axis=-1)

    def theta(self, ends: Floats) -> Floats:
        return np.asarray(np.exp(ends) @ self.to_theta.T)

    def residuals(self, ends: Floats) -> Floats:
        """Projected, shape (..., paths, k)."""
        return np.asarray(self.projections - np.log(np.exp(ends) @ _END_WEIGHTS) @ self.factor.T)

    def sum_of_squares(self, ends: Floats) -> Floats:
        return np.asarray(self.leftover + np.square(self.residuals(ends)).sum(axis=-1))

    def sensitivities(self, ends: Floats) -> Floats:
        """Of the line's projection to its ends, shape (paths, 2, k)."""
        parts = np.exp(ends)[..., np.newaxis] * _END_WEIGHTS
        return np.asarray(parts / parts.sum(axis=-2, keepdims=True) @ self.factor.T)
