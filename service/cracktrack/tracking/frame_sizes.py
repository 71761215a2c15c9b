"""The size that each strain frame gives by itself, once the crack has been located."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from cracktrack.inference.evidence import whitener_of
from cracktrack.inference.locating import tolerant
from cracktrack.inference.offsets import Offsets
from cracktrack.inference.outliers import Residuals, outliers
from cracktrack.inference.resample_move import with_offsets
from cracktrack.inference.weights import Weights
from cracktrack.physics.arrays import Floats
from cracktrack.physics.structure import Cracks
from cracktrack.tracking.calibrating import calibrated, strain_source
from cracktrack.tracking.gauge_health import GaugeHealth
from cracktrack.tracking.likelihoods import Expectation, evidence_of
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.state import TrackState
from cracktrack.tracking.timed import TimedReading

_SIZE_STEP = 0.02
_SIZE_DOUBT = 0.2  # of the size that is linearized about, when gauges are judged


@dataclass(frozen=True)
class FrameSizer:
    model: AssetModel  # calibrated
    gauges: dict[str, GaugeHealth]
    offsets: dict[str, Offsets]  # as the state has learned them, taken as known

    @classmethod
    def of(cls, model: AssetModel, state: TrackState) -> Self:
        model = calibrated(model, state)
        belief = with_offsets(state.belief, model.likelihoods)
        shares = belief.weights.normalized
        offsets = {
            name: Offsets(shares @ each.mean, np.zeros_like(each.covariance))
            for name, each in belief.offsets.items()
        }
        return cls(model, dict(state.gauges), offsets)

    def size_mm(self, timed: TimedReading, crack: Floats) -> tuple[float, float]:
        """The size and its sd, linearized about a crack (x, y, a), from the sound gauges."""
        source, (x_mm, y_mm, size_mm) = strain_source(self.model, timed.reading.source), crack
        sizes_mm = size_mm * (1 + _SIZE_STEP * np.array([-1, 0, 1]))
        sizes_mm = np.minimum(sizes_mm, source.panel.valid_mm[1])
        around = Cracks(np.full(3, x_mm), np.full(3, y_mm), sizes_mm)
        below, expected, above = source.strain_microstrain(source.panel.surrogate_input(around))
        slope = (above - below) / max(sizes_mm[2] - sizes_mm[0], 1e-9)

        evidence = evidence_of(self.model, timed, Expectation(expected.astype(float), size_mm))
        known = self.offsets.get(source.name)
        residuals, covariance = source.residuals(expected[np.newaxis], evidence, known)
        sound = np.diag(evidence.precision) > 0
        if health := self.gauges.get(source.name):
            sound &= ~(health.rezeroed | health.distrusted | health.stuck)
        lenient = tolerant(source, covariance, expected)
        lenient += np.outer(slope, slope) * (_SIZE_DOUBT * size_mm) ** 2
        wild = outliers(Residuals(residuals, lenient, Weights.equal(1)), sound, sound.sum() // 2)
        used = np.flatnonzero(sound & ~wild) if wild is not None else np.empty(0, dtype=np.intp)

        whitener = whitener_of(covariance, used)
        per_mm = slope @ whitener
        precision = max(float(per_mm @ per_mm), 1e-12)
        return float(sizes_mm[1] + per_mm @ (residuals[0] @ whitener) / precision), precision**-0.5
