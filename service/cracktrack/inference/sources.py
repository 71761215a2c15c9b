"""The likelihood of crack-size readings."""

from dataclasses import dataclass, replace

import numpy as np

from cracktrack.inference.carryover import Carry, are_unlike, innovation_variance, long_run_gain
from cracktrack.inference.cloud import Cloud
from cracktrack.inference.evidence import LARGEST_VALUE, Evidence, Fit
from cracktrack.inference.offsets import Offsets
from cracktrack.inference.weights import Weights
from cracktrack.physics.arrays import Floats
from cracktrack.physics.structure import Cracks
from cracktrack.physics.units import MM_PER_M


@dataclass(frozen=True)
class SizeSource:
    """Readings of `multiple` × a, plus a bias and noise that each particle has its own idea of.

    As the noise varies, the evidence's precision and misfit are for a noise of 1 mm, unless
    the reading states its own.
    """

    name: str
    multiple: float
    channels: int = 1
    history_length: int = 24
    model_error_span: float = 0.04  # in ln a: a third of a cell of the scatter

    @staticmethod
    def noise_of(name: str) -> str:
        return f"noise_mm:{name}"

    @staticmethod
    def bias_of(name: str) -> str:
        return f"bias_mm:{name}"

    def predict(self, cloud: Cloud, cracks: Cracks) -> Floats:
        bias_mm = cloud.values(self.bias_of(self.name))
        size_mm = cracks.size_mm if cracks.absent is None else cracks.size_mm * ~cracks.absent
        return (self.multiple * size_mm + bias_mm)[:, np.newaxis]

    def fit(
        self, cloud: Cloud, predicted: Floats, evidence: Evidence, offsets: Offsets | None = None
    ) -> Fit:
        noise, is_stated = self.noise_of(self.name), evidence.noise_is_stated
        noise_variance = np.ones(cloud.count) if is_stated else np.square(cloud.values(noise))
        sd = np.sqrt(noise_variance / evidence.precision[0, 0] + evidence.model_variance[0])
        residuals = (evidence.value - predicted) / sd[:, np.newaxis]
        if is_stated or noise not in cloud.model.prior.rows:
            return Fit(residuals)
        merged = (evidence.readings - 1) * np.log(noise_variance) + evidence.misfit / noise_variance
        return Fit(residuals, sd, -np.log(sd) - merged / 2)

    def looks_like_meters(self, reading_mm: float, sizes_mm: Floats) -> bool:
        """With coarse noise and a vague prior, such a reading could pass for a small crack."""
        size = reading_mm / self.multiple
        return bool(0 < 10 * size < sizes_mm.min() and MM_PER_M * size < 2 * sizes_mm.max())

    def evidence(
        self, reading_mm: float, exposure: Floats, ln_size_variance: float, noise_mm: float | None
    ) -> Evidence:
        """`ln_size_variance` is the scatter too fine for a particle's path to follow."""
        value = np.array([min(reading_mm, LARGEST_VALUE)])
        precision = np.full((1, 1), (noise_mm or 1.0) ** -2)
        model_variance = np.square(value) * ln_size_variance
        return Evidence(
            self.name, exposure, value, precision, model_variance, noise_is_stated=bool(noise_mm)
        )

    def innovating(
        self, cloud: Cloud, weights: Weights, evidence: Evidence, earlier: Evidence, carry: Carry
    ) -> tuple[Evidence, float]:
        """With the precision of its innovation, and how much of `earlier` to take off."""
        if not (evidence.noise_is_stated or earlier.noise_is_stated):
            variance = innovation_variance(1, 1, carry._replace(drift=0.0))
            return replace(evidence, precision=evidence.precision / variance), carry.correlation
        source_mm = cloud.values(self.noise_of(self.name))
        now_mm, then_mm = (
            np.full(cloud.count, each.precision[0, 0] ** -0.5)
            if each.noise_is_stated
            else source_mm
            for each in (evidence, earlier)
        )
        if are_unlike(weights.mean(now_mm), weights.mean(then_mm)):
            variance, share = np.square(now_mm * long_run_gain(carry.correlation)), 0.0
        else:
            variance, share = innovation_variance(now_mm, then_mm, carry), carry.correlation
        precision = np.full((1, 1), 1 / weights.mean(variance))
        return replace(evidence, precision=precision, noise_is_stated=True), share
