"""The posterior of a line on each path of the evidence, with all else integrated out."""

from dataclasses import dataclass

import numpy as np

from cracktrack.analysis.fusion.hierarchy import Hierarchy
from cracktrack.analysis.fusion.line import Points
from cracktrack.physics.arrays import Floats

_MOST_STEPS = 100
_STEP_LENGTHS = np.array([1.0, 0.5, 0.1, 0.01, 0.0])[:, np.newaxis, np.newaxis]
_SETTLED = 1e-3  # a gain in log density that a proposal does not notice
_RIDGE, _RELATIVE_RIDGE = 0.1, 1e-12  # keep the curvature invertible, even after rounding


@dataclass(frozen=True)
class Posterior:
    points: Points
    hierarchy: Hierarchy
    tau_shape: float
    tau_rate: float

    def log_density(self, ends: Floats) -> Floats:
        """Of ends (..., paths, 2), up to a constant for each path."""
        shape, rate = self.tau_given(ends)
        ln_jacobian = ends.sum(axis=-1)
        prior = self.hierarchy.log_density(self.points.theta(ends))
        return np.asarray(prior + ln_jacobian - shape * np.log(rate))

    def tau_given(self, ends: Floats) -> tuple[float, Floats]:
        """The shape and the rates of its Gamma distribution."""
        squares = self.points.sum_of_squares(ends)
        return self.tau_shape + self.points.count / 2, self.tau_rate + squares / 2

    def peak(self) -> tuple[Floats, Floats]:
        """Each path's mode (paths, 2) and the curvature there (paths, 2, 2), by Gauss-Newton."""
        ends = self.points.level_ends
        for _ in range(_MOST_STEPS):
            gradient, curvature = self._derivatives(ends)
            step = np.linalg.solve(curvature, gradient[..., np.newaxis])[..., 0]
            step /= np.maximum(np.abs(step).max(axis=1, keepdims=True), 1.0)
            trials = ends + _STEP_LENGTHS * step
            heights = self.log_density(trials)
            ends = trials[heights.argmax(axis=0), np.arange(len(ends))]
            if (heights - heights[-1]).max() < _SETTLED:
                break
        return ends, self._derivatives(ends)[1]

    def _derivatives(self, ends: Floats) -> tuple[Floats, Floats]:
        points, (shape, rate) = self.points, self.tau_given(ends)
        theta, sensitivities = points.theta(ends), points.sensitivities(ends)
        theta_per_end = np.exp(ends)[..., np.newaxis] * points.to_theta.T
        by_points = (shape / rate)[:, np.newaxis, np.newaxis] * sensitivities
        by_prior = theta_per_end @ self.hierarchy.local_precision(theta)
        pull = by_points @ points.residuals(ends)[..., np.newaxis]
        pull += by_prior @ (self.hierarchy.mean - theta)[..., np.newaxis]
        curvature = by_points @ sensitivities.mT + by_prior @ theta_per_end.mT
        curvature += np.eye(2) * (_RIDGE + _RELATIVE_RIDGE * curvature)
        return pull[..., 0] + 1, curvature  # the 1 is the Jacobian's
