"""Exact plane-stress fields of a crack in an infinite plate.

Opening mode k has a pressure U_{k-1}(x/a) MPa on the faces, where U is Chebyshev's polynomial of
the second kind; sliding mode k has the same shear. With z measured from the center in units of a,
s = √(z² − 1) and w = z − s, both have the Westergaard function Z = wᵏ/s. Arrays list the opening
modes, then the sliding modes, on their last axis.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cracktrack.physics.arrays import Floats
from cracktrack.physics.units import MM_PER_M
from cracktrack_surrogates.parts import Skin

Complexes = NDArray[np.complex128]


class Crack(NamedTuple):
    """A straight horizontal through crack in the skin."""

    x_mm: float
    y_mm: float
    half_length_mm: float


@dataclass(frozen=True)
class CrackModes:
    crack: Crack
    skin: Skin
    count: int  # of each kind

    @property
    def orders(self) -> Floats:
        return np.arange(1.0, self.count + 1)

    def stiffness(self) -> Floats:
        """Each mode's work on its own faces, shape (modes,). It does none on another's."""
        skin, a = self.skin, self.crack.half_length_mm
        first_n_mm = 2 * math.pi * skin.thickness_mm * a**2 / skin.youngs_modulus_mpa
        return np.tile(first_n_mm / self.orders, 2)

    def displacement_mm(self, points_mm: Floats, axis: int) -> Floats:
        """The x (axis 0) or y (axis 1) component: (2, n) -> (n, modes)."""
        z, s = _conformal(self.crack, points_mm)
        powers, poisson = self._powers(z - s), self.skin.poisson_ratio
        integral = powers * (-1 / self.orders)  # ∫Z dz
        y_z = powers * ((1 + poisson) * z.imag / s)  # (1 + ν) y Z
        if axis == 0:
            opening = (1 - poisson) * integral.real - y_z.imag
            sliding = 2 * integral.imag + y_z.real
        else:
            opening = 2 * integral.imag - y_z.real
            sliding = (poisson - 1) * integral.real - y_z.imag
        scale = self.crack.half_length_mm / self.skin.youngs_modulus_mpa
        return scale * np.hstack([opening, sliding])

    def stress_mpa(self, points_mm: Floats) -> Floats:
        """The stress tensor: (2, n) -> (2, 2, n, modes)."""
        z, s = _conformal(self.crack, points_mm)
        westergaard = self._powers(z - s) / s
        y_slope = -z.imag * westergaard * (self.orders + z / s) / s  # y dZ/dz
        xx = np.hstack([westergaard.real - y_slope.imag, 2 * westergaard.imag + y_slope.real])
        yy = np.hstack([westergaard.real + y_slope.imag, -y_slope.real])
        xy = np.hstack([-y_slope.real, westergaard.real - y_slope.imag])
        return np.array([[xx, xy], [xy, yy]])

    def stress_intensity_mpa_sqrt_m(self, amplitudes: Floats) -> Floats:
        """Mode I K at the left and the right tip: (modes,) -> (2,)."""
        # A rivet on the crack's flank makes the series ring. Tapering it removes the ringing
        # at the tips, and leaves a series that has already converged as it is.
        taper = np.exp(-16 * (self.orders / self.count) ** 8)
        opening = taper * amplitudes[: self.count]
        tips = np.array([opening[::2].sum() - opening[1::2].sum(), opening.sum()])
        return np.asarray(tips * math.sqrt(math.pi * self.crack.half_length_mm / MM_PER_M))

    def _powers(self, w: Complexes) -> Complexes:
        return np.repeat(w, self.count, axis=1).cumprod(axis=1)


def decay_per_mode(crack: Crack, points_mm: Floats) -> float:
    """−ln|w| at the point where the modes fade the slowest. It is 0 on the crack itself."""
    z, s = _conformal(crack, points_mm)
    return float(np.log(np.abs(z + s)).min())


def _conformal(crack: Crack, points_mm: Floats) -> tuple[Complexes, Complexes]:
    """z and s, each of shape (n, 1). Two square roots put the branch cut on the crack alone."""
    x_mm, y_mm = points_mm[:, :, np.newaxis]
    z = (x_mm - crack.x_mm + 1j * (y_mm - crack.y_mm)) / crack.half_length_mm
    return z, np.sqrt(z - 1) * np.sqrt(z + 1)
