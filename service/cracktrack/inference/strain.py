"""The likelihood of strain frames."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cracktrack.inference.carryover import Carry, are_unlike, innovation_variance, long_run_gain
from cracktrack.inference.cloud import Cloud
from cracktrack.inference.evidence import LARGEST_VALUE, Evidence, Fit, whitener_of
from cracktrack.inference.offsets import Offsets, conditions_of, thermal_offsets, widened
from cracktrack.physics.arrays import Floats, Mask, mapped
from cracktrack.physics.panel import Panel, Surrogate
from cracktrack.physics.structure import Cracks

_LEAST_ZERO_ERROR = 0.1  # of a gauge's noise: no amount of averaging is trusted below that
_UNKNOWN_ZERO_MICROSTRAIN = 1e3


class Frame(NamedTuple):
    microstrain: Floats  # NaN for a missing gauge
    load: float  # in unit loads
    noise_microstrain: float
    exposure: Floats
    temperature_c: float | None = None


@dataclass(frozen=True)
class StrainSource:
    """Gauges with independent noise, errors common to a frame, and errors that last."""

    name: str
    channels: int
    panel: Panel
    strain_microstrain: Surrogate  # (n, 3) -> (n, gauges), at unit load
    surrogate_error_microstrain: Callable[[float], Floats]  # by gauge, at a crack size
    noise_microstrain: float
    load_sd: float
    offset_sd_microstrain: float
    healthy_microstrain: Floats  # at unit load
    surrogate_error_share: Floats | float = 0.0  # of the change that the crack makes at each gauge
    relative_noise: Floats | float = 1.0  # of each gauge
    calibration: Offsets | None = None  # what a baseline says of the lasting errors
    rezeroed: Mask | bool = False  # gauges whose zero is unknown, as they have jumped
    history_length: int = 8
    model_error_span: float = 0.5  # in ln a, over which the surrogate's error changes

    def predict(self, cloud: Cloud, cracks: Cracks) -> Floats:
        microstrain = self.strain_microstrain(self.panel.surrogate_input(cracks))
        if cracks.absent is not None:
            microstrain[cracks.absent] = self.healthy_microstrain
        return microstrain

    @cached_property
    def offsets(self) -> Offsets:
        """Before any frame. The common errors may last too, as a warm day does."""
        noise, healthy = self.noise_microstrain * self.relative_noise, self.healthy_microstrain
        own = np.where(self.rezeroed, _UNKNOWN_ZERO_MICROSTRAIN, _LEAST_ZERO_ERROR * noise)
        zero = np.eye(self.channels) * own**2 + self.offset_sd_microstrain**2
        known = self.calibration or thermal_offsets(self.channels)
        return widened(known, zero, np.outer(healthy, healthy) * self.load_sd**2)

    def residuals(
        self, predicted: Floats, evidence: Evidence, offsets: Offsets | None
    ) -> tuple[Floats, Floats]:
        """For each particle, given its own offsets, and their covariance."""
        residuals = evidence.value.astype(np.float32) - predicted
        if evidence.conditions is None:
            return residuals, evidence.covariance
        mean, covariance = (offsets or self._no_news).effect(evidence.conditions)
        residuals -= mean
        return residuals, evidence.covariance + covariance

    def fit(
        self, cloud: Cloud, predicted: Floats, evidence: Evidence, offsets: Offsets | None = None
    ) -> Fit:
        return self.fit_of(*self.residuals(predicted, evidence, offsets), evidence, offsets)

    def fit_of(
        self, residuals: Floats, covariance: Floats, evidence: Evidence, offsets: Offsets | None
    ) -> Fit:
        whitener = whitener_of(covariance, evidence.present)
        white = mapped(residuals, whitener)
        if evidence.conditions is None:
            return Fit(white, offsets=offsets)
        before = offsets or self._no_news
        return Fit(
            white, offsets=before.after(evidence.conditions, evidence.covariance, whitener, white)
        )

    @cached_property
    def _no_news(self) -> Offsets:
        """Evidence has the prior mean taken off already."""
        return Offsets(np.zeros_like(self.offsets.mean, np.float32), self.offsets.covariance)

    def evidence(
        self, frame: Frame, expected: Floats, size_mm: float, common_gain: float = 1.0
    ) -> Evidence:
        """The frame, scaled to unit load.

        The two common errors are integrated out: each adds a term of rank one to the covariance.
        The load error's direction is the `expected` frame, which keeps the covariance the same for
        every particle; a crack changes that direction by a few percent at most.
        """
        microstrain, load = frame.microstrain, frame.load
        present = np.flatnonzero(~np.isnan(microstrain))
        noise = np.full(self.channels, frame.noise_microstrain) * self.relative_noise
        covariance = (
            np.diag(np.square(noise[present] / load))
            + np.outer(expected[present], expected[present]) * (common_gain * self.load_sd) ** 2
            + (common_gain * self.offset_sd_microstrain / load) ** 2
        )
        covariance += np.eye(len(present)) * covariance.max(initial=0) * 1e-6  # well conditioned
        precision = np.zeros((len(microstrain), len(microstrain)))
        precision[present[:, np.newaxis], present] = np.linalg.inv(covariance)
        limit = LARGEST_VALUE * load
        signal = expected - self.healthy_microstrain
        conditions = conditions_of(load, frame.temperature_c, signal)
        value = np.clip(np.nan_to_num(microstrain), -limit, limit) / load
        value -= self.offsets.effect(conditions)[0]
        model_variance = np.square(self.surrogate_error_microstrain(size_mm))
        model_variance += np.square(self.surrogate_error_share * signal)
        return Evidence(
            self.name, frame.exposure, value, precision, model_variance, conditions=conditions
        )

    def innovating(
        self, frame: Frame, earlier: Frame, carry: Carry, expected: Floats, size_mm: float
    ) -> tuple[Evidence, float]:
        """The frame with the precision of its innovation, and how much of `earlier` to take off.

        Only the gauges' own noise carries over. A gauge that `earlier` lacks sits this frame out.
        """
        noise = frame.noise_microstrain
        shared = np.where(np.isnan(earlier.microstrain), np.nan, frame.microstrain)
        too_few = 2 * np.isfinite(shared).sum() < np.isfinite(frame.microstrain).sum()
        if too_few or are_unlike(noise, earlier.noise_microstrain):
            alone = frame._replace(noise_microstrain=noise * long_run_gain(carry.correlation))
            return self.evidence(alone, expected, size_mm), 0.0
        variance = innovation_variance(noise, earlier.noise_microstrain, carry)
        fresh = frame._replace(microstrain=shared, noise_microstrain=math.sqrt(variance))
        share = carry.correlation * earlier.load / frame.load  # as frames are scaled to unit load
        return self.evidence(fresh, expected, size_mm, math.hypot(1, share)), share
