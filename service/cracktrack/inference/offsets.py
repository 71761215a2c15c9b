"""The errors of gauges that last from frame to frame, and so do not average away.

They are linear in a frame, so a Kalman filter integrates them out: its covariance is common to all
particles, and each has its own mean. They are, in this order:

    for each gauge   its zero, in µε; then its error at unit load, which scales with the load
    for all gauges   the offset at the reference temperature; the µε for each °C;
                     and the relative error of the crack's own signal

A frame's *conditions* say how much of each of these five reaches each gauge.
"""

from dataclasses import dataclass

import numpy as np

from cracktrack.physics.arrays import Floats, mapped

CONDITIONS = 5
THERMAL_MICROSTRAIN_PER_C = 23.0  # of aluminum; only where the search begins
REFERENCE_TEMPERATURE_C = 20.0

_THERMAL_SDS = (500.0, 15.0)  # wide enough for steel, or for gauges that are compensated


@dataclass(frozen=True)
class Offsets:
    mean: Floats  # (n, k), or (k,) where it is the same for all particles
    covariance: Floats  # (k, k)

    def effect(self, conditions: Floats) -> tuple[Floats, Floats]:
        """On a frame at unit load: the mean for each particle, and the covariance."""
        design = design_of(conditions)
        return mapped(self.mean, design.T), design @ self.covariance @ design.T

    def after(
        self, conditions: Floats, noise: Floats, whitener: Floats, residuals: Floats
    ) -> "Offsets":
        """`residuals` are a frame's less the effect, whitened for it and the `noise` covariance."""
        design = whitener.T @ design_of(conditions)
        gain = design @ self.covariance
        mean = mapped(residuals, gain)
        mean += self.mean
        # Joseph's form stays positive however sharp the gauges are.
        kept, let_in = np.eye(len(self.covariance)) - gain.T @ design, whitener @ gain
        return Offsets(mean, kept @ self.covariance @ kept.T + let_in.T @ noise @ let_in)


def conditions_of(load: float, temperature_c: float | None, signal: Floats) -> Floats:
    """For a frame that is scaled to unit load, shape (5, gauges)."""
    is_measured = temperature_c is not None
    warming_c = 0.0 if temperature_c is None else temperature_c - REFERENCE_TEMPERATURE_C
    common = np.array([1 / load, 1.0, is_measured / load, warming_c / load])
    return np.vstack([np.outer(common, np.ones(len(signal))), signal])


def design_of(conditions: Floats) -> Floats:
    """The derivative of a frame by the lasting errors, shape (gauges, k)."""
    gauges = conditions.shape[1]
    design, each = np.zeros((gauges, 2 * gauges + 3)), np.arange(gauges)
    design[each, each], design[each, gauges + each] = conditions[:2]
    design[:, -3:] = conditions[2:].T
    return design


def thermal_offsets(gauges: int) -> Offsets:
    """Gauges that are exact but for their response to temperature."""
    mean, variances = np.zeros((2, 2 * gauges + 3))
    mean[-2], variances[-3:-1] = THERMAL_MICROSTRAIN_PER_C, np.square(_THERMAL_SDS)
    return Offsets(mean, np.diag(variances))


def widened(
    offsets: Offsets, zero: Floats, at_unit_load: Floats, signal_sd: float = 0.0
) -> Offsets:
    """With two covariances (gauges, gauges) added."""
    covariance, gauges = offsets.covariance.copy(), len(zero)
    covariance[:gauges, :gauges] += zero
    covariance[gauges:-3, gauges:-3] += at_unit_load
    covariance[-1, -1] += signal_sd**2
    return Offsets(offsets.mean, covariance)
