"""The likelihood of an inspection's outcome: a crack found, or nothing."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from cracktrack.inference.cloud import Cloud
from cracktrack.inference.evidence import Evidence, Fit
from cracktrack.inference.offsets import Offsets
from cracktrack.physics.arrays import Floats
from cracktrack.physics.structure import Cracks

_SURE = 1e-12  # keeps a probability's logarithm finite


@dataclass(frozen=True)
class Detector:
    """A lognormal probability-of-detection curve, from `false_call` up to `ceiling`.

    Its evidence is the share of the merged inspections that found a crack.
    """

    name: str
    a50_mm: float
    a90_mm: float
    ceiling: float
    false_call: float
    channels: int = 1
    history_length: int = 16

    def predict(self, cloud: Cloud, cracks: Cracks) -> Floats:
        ln_sd = math.log(self.a90_mm / self.a50_mm) / ndtri(0.9)
        curve = ndtr(np.log(cracks.size_mm / self.a50_mm) / ln_sd)
        if cracks.absent is not None:
            curve[cracks.absent] = 0.0
        return np.asarray(self.false_call + (self.ceiling - self.false_call) * curve)[:, np.newaxis]

    def fit(
        self, cloud: Cloud, predicted: Floats, evidence: Evidence, offsets: Offsets | None = None
    ) -> Fit:
        found, share = np.clip(predicted[:, 0], _SURE, 1 - _SURE), np.clip(evidence.value[0], 0, 1)
        log_likelihood = share * np.log(found) + (1 - share) * np.log1p(-found)
        return Fit(np.zeros_like(predicted), log_normalizer=evidence.readings * log_likelihood)

    def evidence(self, exposure: Floats, *, found: bool) -> Evidence:
        return Evidence(self.name, exposure, np.array([float(found)]), np.eye(1), np.zeros(1))
