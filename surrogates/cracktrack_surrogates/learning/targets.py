"""What a network is asked to learn: the response, less all that is known in closed form."""

from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np

from cracktrack.physics.arrays import Floats
from cracktrack.physics.units import MM_PER_M
from cracktrack_surrogates.cases import Cases
from cracktrack_surrogates.learning.near_field import TERMS, NearField


class Target(Protocol):
    def of(self, cases: Cases) -> tuple[Floats, Floats]:
        """The outputs to learn, shape (n, width), and the weight of each row or each value."""

    def response(self, cracks: Floats, outputs: Floats) -> Floats: ...


@dataclass(frozen=True)
class StrainTarget:
    """strain = healthy + near field + a² × network. Far from a crack its effect grows as a²."""

    healthy_microstrain: Floats
    near_field: NearField | None = None
    coefficients_microstrain: Floats | None = None  # (terms, gauges)

    @classmethod
    def fitted(cls, cases: Cases, near_field: NearField | None) -> Self:
        """Least squares finds the stress at each gauge, and the gauge's direction with it."""
        if near_field is None:
            return cls(cases.healthy_microstrain)
        terms, count = near_field.terms(cases.cracks), len(near_field.places)
        change = cases.strain_microstrain - cases.healthy_microstrain
        coefficients = np.zeros((TERMS * count, change.shape[1]))
        for own, gauge in enumerate(near_field.places):
            fit = np.linalg.lstsq(terms[:, own::count], change[:, gauge], rcond=0.01)
            coefficients[own::count, gauge] = fit[0]
        return cls(cases.healthy_microstrain, near_field, coefficients)

    def of(self, cases: Cases) -> tuple[Floats, Floats]:
        a_mm = cases.cracks[:, 2:]
        # a⁴ would weigh errors in µε. One power less favors small cracks, whose signal is faint.
        weights = a_mm**3
        if self.near_field:
            weights = np.tile(weights, len(self.healthy_microstrain))
            weights[:, self.near_field.places] *= self.near_field.trust(cases.cracks)
        return (cases.strain_microstrain - self._known(cases.cracks)) / a_mm**2, weights

    def response(self, cracks: Floats, outputs: Floats) -> Floats:
        a_mm = cracks @ np.array([[0.0], [0.0], [1.0]])
        microstrain: Floats = outputs * (a_mm * a_mm) + self._known(cracks)
        return microstrain

    def _known(self, cracks: Floats) -> Floats:
        if self.near_field is None or self.coefficients_microstrain is None:
            return self.healthy_microstrain
        near = self.near_field.terms(cracks) @ self.coefficients_microstrain
        return near + self.healthy_microstrain


class StressIntensityTarget:
    """K = √(πa) × network, so the network gives a stress in MPa that is nearly constant."""

    def of(self, cases: Cases) -> tuple[Floats, Floats]:
        stress_mpa = cases.stress_intensity_mpa_sqrt_m / _root_pi_a(cases.cracks)
        return stress_mpa, 1 / stress_mpa.mean(axis=1, keepdims=True) ** 2

    def response(self, cracks: Floats, outputs: Floats) -> Floats:
        return outputs * _root_pi_a(cracks)


def _root_pi_a(cracks: Floats) -> Floats:
    """In √m, once for each tip."""
    root_m: Floats = np.sqrt(cracks @ np.tile([[0], [0], [np.pi / MM_PER_M]], 2))
    return root_m
