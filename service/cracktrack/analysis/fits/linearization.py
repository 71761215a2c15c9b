"""The errors of a least-squares optimum, from the straight-line approximation about it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from cracktrack.analysis.fits.optimum import Optimum, derivatives
from cracktrack.analysis.fits.priors import at_edge
from cracktrack.analysis.fits.settings import Parameter
from cracktrack.physics.arrays import Floats

_SINGULAR = 1e-9  # of the largest singular value; differences cannot resolve less
_ENTANGLED = 5.0  # times the standard error that a parameter would have if the rest were known
_LOOSE = 1 / 3  # of the prior's sd
_NEAR_BOUND = 0.01  # standard errors


@dataclass(frozen=True)
class Linearization:
    """The singular values of the Jacobian, with each parameter measured in its prior's sd."""

    optimum: Optimum
    prior_sd: Floats
    strengths_mm: Floats
    directions: Floats  # a row for each strength

    @classmethod
    def of(cls, optimum: Optimum) -> Self:
        prior_sd = np.array([optimum.problem.priors.sds[name] for name in optimum.free])
        jacobian = (
            derivatives(optimum.problem.residuals_mm, optimum.values, optimum.free) * prior_sd
        )
        _, strengths, directions = np.linalg.svd(jacobian, full_matrices=False)
        return cls(
            optimum, prior_sd, np.maximum(strengths, _SINGULAR * (strengths[0] or 1.0)), directions
        )

    @property
    def standard_errors(self) -> Floats:
        return np.asarray(self.optimum.noise_mm * self.prior_sd * np.sqrt(np.diag(self._inverse)))

    @property
    def correlation(self) -> Floats:
        spread = np.sqrt(np.diag(self._inverse))
        correlation = np.clip(self._inverse / np.outer(spread, spread), -1.0, 1.0)
        np.fill_diagonal(correlation, 1.0)
        return np.asarray(correlation)

    @property
    def inseparable(self) -> list[Parameter]:
        """Those that are loose because others can stand in for them, and the closest such others.

        Correlation alone would not do: m and ln C are always correlated, however well known.
        """
        alone = np.square(self.strengths_mm) @ np.square(self.directions)
        entangled = np.diag(self._inverse) * alone > _ENTANGLED**2
        lost = np.flatnonzero(entangled & (self.standard_errors > self._loose_from))
        partners = (np.abs(self.correlation) - 2 * np.eye(len(alone)))[lost].argmax(axis=1)
        return [self.optimum.free[at] for at in np.union1d(lost, partners)]

    @property
    def on_bound(self) -> list[Parameter]:
        optimum, marginals = self.optimum, self.optimum.problem.priors.marginals
        margins = _NEAR_BOUND * np.minimum(self.standard_errors, self.prior_sd)
        return [
            name
            for name, margin in zip(optimum.free, margins, strict=True)
            if at_edge(marginals[name], np.array(optimum.values[name]), margin)
        ]

    @property
    def _loose_from(self) -> Floats:
        """A length that is known to within a reading's noise is not loose, whatever its prior."""
        optimum = self.optimum
        noise_mm = optimum.noise_mm / optimum.problem.series.multiple
        least = [noise_mm * name.endswith("_mm") for name in optimum.free]
        return np.asarray(np.maximum(_LOOSE * self.prior_sd, least))

    @property
    def _inverse(self) -> Floats:
        """(XᵀX)⁻¹."""
        return np.asarray(self.directions.T / np.square(self.strengths_mm) @ self.directions)
