"""Constant-amplitude loads, and the exposure that a sequence of them adds up to."""

from dataclasses import dataclass

import numpy as np

from cracktrack.physics.arrays import Floats

_LN_WORTH_LIMIT = 300.0  # one such cycle ends any life, and a sum of them cannot overflow


def hoop_stress_mpa(pressure_mpa: Floats, radius_mm: float, thickness_mm: float) -> Floats:
    """The stress that opens a lengthwise crack in a thin cylinder."""
    return pressure_mpa * radius_mm / thickness_mm


def tensile_range(peak: Floats | float, ratio: Floats | float) -> Floats:
    """The part of a cycle that grows a crack: compression closes it and does not count."""
    return np.asarray(peak * (1.0 - np.maximum(ratio, 0.0)))


def ln_opening(ratio: Floats | float, reference_ratio: float) -> Floats:
    """ln(1 − R) against a reference. Walker's law makes ln(da/dN) linear in it."""
    return np.asarray(np.log(tensile_range(1.0, ratio) / tensile_range(1.0, reference_ratio)))


@dataclass(frozen=True)
class CyclicLoad:
    """A peak, as a multiple of the structure's unit load, and the ratio of minimum to peak."""

    peak: float
    ratio: float

    @property
    def range(self) -> float:
        return float(tensile_range(self.peak, self.ratio))


@dataclass(frozen=True)
class ExposureScale:
    """Counts cycles at any load as cycles at a reference load.

    Under the Paris law a cycle of range s is worth (s / reference)^m reference cycles, whatever
    the order. Each particle has its own m, so an *exposure* is that sum on a grid of exponents:
    one short vector, however many times the load has changed.
    """

    reference_range: float
    exponents: Floats  # evenly spaced
    reference_ratio: float = 0.0
    ratio_exponent: float = 0.0  # on 1 − R at one range; only a fleet can tell it

    def zero(self) -> Floats:
        return np.zeros_like(self.exponents)

    def of(self, cycles: float, load: CyclicLoad) -> Floats:
        ln_worth = self.ln_worth(self.exponents, load.range, load.ratio)
        return np.asarray(cycles * np.exp(np.minimum(ln_worth, _LN_WORTH_LIMIT)))

    def ln_worth(self, m: Floats, load_range: Floats | float, ratio: Floats | float) -> Floats:
        """Of one cycle, in reference cycles."""
        by_ratio = self.ratio_exponent * ln_opening(ratio, self.reference_ratio)
        return np.asarray(m * np.log(load_range / self.reference_range) + by_ratio)

    def reference_cycles(self, exposure: Floats, m: Floats) -> Floats:
        """What an exposure is worth at each m, shape (n,); or (k, n) for k exposures."""
        if np.all(exposure == exposure[..., :1]):  # all at the reference load
            return np.repeat(exposure[..., :1], len(m), axis=-1)
        # The logarithm is linear in m for one load level, and nearly so for a mix.
        ln_exposure = np.log(np.maximum(exposure, np.finfo(float).tiny))
        position = (m - self.exponents[0]) / (self.exponents[1] - self.exponents[0])
        below = np.clip(position, 0, len(self.exponents) - 2).astype(np.intp)
        rise = np.diff(ln_exposure)[..., below]
        return np.asarray(np.exp(ln_exposure[..., below] + (position - below) * rise))
