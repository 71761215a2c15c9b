"""The upper levels: θ ~ N(M, Λ⁻¹), with M Normal and Λ Wishart, independent of each other.

Over Λ, θ − M is Student's t: a Normal of precision wΩ, with w ~ χ²(η − 1). Given w, M integrates
out too. So the prior of θ is a mixture of Normals over one scalar, which a quadrature rule takes,
and no chain has to walk the hyper-level.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy  # loads its slow `stats` only when that is used
from scipy.special import softmax

from cracktrack.analysis.fusion.settings import Hyperparameters
from cracktrack.physics.arrays import Floats

_VAGUENESS = 10.0  # the default sds, in the scale of the samples
_LN_W_RANGE = (-30.0, 3.0)  # about ln η; the low end serves data far from a confident prior


def with_defaults(given: Hyperparameters, elapsed: Floats, size_mm: Floats) -> Hyperparameters:
    """The scale is that of a line from the samples' typical 1/a to zero at their last count."""
    intercept = float(np.exp(-np.log(size_mm).mean()))
    slope = -intercept / float(np.abs(elapsed).max())

    def vague(divisor: float) -> tuple[tuple[float, float], ...]:
        first, second = ((_VAGUENESS * each) ** -2 / divisor for each in (slope, intercept))
        return (first, 0.0), (0.0, second)

    defaults = {
        "mean": (slope, intercept),
        "mean_precision": vague(1.0),
        "wishart_scale": vague(given.wishart_dof),
    }
    return given.model_copy(update=defaults | given.model_dump(exclude_none=True))


@dataclass(frozen=True)
class Hierarchy:
    """It works along axes in which M has unit variance and Ω is diagonal."""

    mean: Floats  # of M
    to_axes: Floats  # (2, 2)
    wishart_scale: Floats  # (2,): the diagonal of Ω along the axes
    wishart_dof: float
    w: Floats  # (nodes,)

    @classmethod
    def of(cls, constants: Hyperparameters) -> Self:
        """No constant may be left to its default."""
        root = np.linalg.cholesky(np.array(constants.mean_precision))
        scale_root = np.linalg.solve(root, np.linalg.cholesky(np.array(constants.wishart_scale)))
        rotation, singular_values, _ = np.linalg.svd(scale_root)
        scale = np.maximum(singular_values, 1e-16 * singular_values[0]) ** 2  # rounding can give 0
        dof = constants.wishart_dof
        # The trapezoid rule is all but exact with a step under the integrand's width in ln w.
        w = dof * np.exp(np.arange(*_LN_W_RANGE, 0.8 * math.sqrt(2 / (dof + 1))))
        return cls(np.array(constants.mean), (root @ rotation).T, scale, dof, w)

    def log_density(self, theta: Floats) -> Floats:
        """Of θ, shape (..., 2), up to a constant."""
        terms = self._log_terms(theta)
        top = terms.max(axis=-1, keepdims=True)
        return np.asarray(top[..., 0] + np.log(np.exp(terms - top).sum(axis=-1)))

    def local_precision(self, theta: Floats) -> Floats:
        """Of the Normal about `mean` that pulls on θ as this prior does, shape (..., 2, 2)."""
        along_axes = softmax(self._log_terms(theta), axis=-1) @ (1 / self._variances)
        return np.asarray(self.to_axes.T * along_axes[..., np.newaxis, :] @ self.to_axes)

    def draw(self, theta: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """An exact draw of M (n, 2) and Λ (n, 2, 2), given each θ (n, 2)."""
        terms, offset = self._log_terms(theta), self._offset(theta)
        variance = self._variances[np.argmax(terms + rng.gumbel(size=terms.shape), axis=-1)]
        unexplained = 1 - 1 / variance
        mean = rng.normal(offset / variance, np.sqrt(unexplained))
        root = np.sqrt(self.wishart_scale)
        unit = _wishart_given((offset - mean) * root, self.wishart_dof, rng)
        from_unit = self.to_axes.T * root
        return self.mean + mean @ np.linalg.inv(self.to_axes).T, from_unit @ unit @ from_unit.T

    @property
    def _variances(self) -> Floats:
        """Of θ along the axes at each node, shape (nodes, 2)."""
        return 1 + 1 / np.outer(self.w, self.wishart_scale)

    def _offset(self, theta: Floats) -> Floats:
        return np.asarray((theta - self.mean) @ self.to_axes.T)

    def _log_terms(self, theta: Floats) -> Floats:
        """The joint density of θ and ln w at each node, shape (..., nodes)."""
        variances = self._variances
        heights = (self.wishart_dof - 1) * np.log(self.w) - self.w - np.log(variances).sum(axis=1)
        return np.asarray((heights - np.square(self._offset(theta)) @ (1 / variances).T) / 2)


def _wishart_given(deviation: Floats, dof: float, rng: np.random.Generator) -> Floats:
    """Λ ~ Wishart(I, η), once one deviation d (n, 2) is seen: Wishart((I + ddᵀ)⁻¹, η + 1)."""
    stretch = np.sqrt(1 + np.square(deviation).sum(axis=1))[:, np.newaxis, np.newaxis]
    outer = deviation[:, :, np.newaxis] * deviation[:, np.newaxis, :]
    root = np.eye(2) - outer / (stretch * (stretch + 1))
    return np.asarray(
        root @ scipy.stats.wishart.rvs(dof + 1, np.eye(2), len(deviation), rng) @ root
    )
