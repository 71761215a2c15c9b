"""A source's frames of the healthy panel, and the source as they calibrate it."""

from dataclasses import dataclass

import numpy as np

from cracktrack.inference.baseline import Calibrated, calibrate
from cracktrack.inference.outliers import silent_gauges
from cracktrack.inference.strain import Frame, StrainSource
from cracktrack.physics.arrays import Floats

MOST_FRAMES = 128  # the mean of more would be finer than any gauge's zero is trusted
_STUCK_FRAMES = 5


@dataclass(frozen=True)
class Baseline:
    rows: Floats  # (frames, 2 + gauges): load, temperature and strains, with NaN where missing
    received: int
    repairs: int  # before it was taken

    @classmethod
    def of(cls, frame: Frame, repairs: int) -> "Baseline":
        return cls(_row(frame)[np.newaxis], 1, repairs)

    def plus(self, frame: Frame, rng: np.random.Generator) -> "Baseline":
        """Of a long baseline, every frame has the same chance to be kept."""
        rows = np.vstack([self.rows, _row(frame)])
        if len(rows) > MOST_FRAMES:
            rows = np.delete(rows, min(int(rng.integers(self.received + 1)), MOST_FRAMES), axis=0)
        return Baseline(rows, self.received + 1, self.repairs)

    def calibrating(self, source: StrainSource, correlation: float) -> Calibrated:
        """It is worked out once: a baseline is only ever used with its own source."""
        cache: dict[str, Calibrated] = vars(self)
        if "_calibrated" not in cache:
            cache["_calibrated"] = calibrate(source, self._frames(source), correlation)
        return cache["_calibrated"]

    def _frames(self, source: StrainSource) -> list[Frame]:
        strains, noise = self.rows[:, 2:], source.noise_microstrain
        spans = np.fmax.reduce(strains) - np.fmin.reduce(strains)
        stuck = (spans == 0) & (len(strains) >= _STUCK_FRAMES) & ((spans > 0).mean() > 0.5)
        healthy = np.outer(self.rows[:, 0], source.healthy_microstrain)
        silent = np.array(
            [silent_gauges(*pair, noise) for pair in zip(strains, healthy, strict=True)]
        )
        sent = np.isfinite(strains)
        dead = 2 * (silent & sent).sum(axis=0) > sent.sum(axis=0)  # its other values are spikes
        sound = np.where(silent | stuck | dead, np.nan, strains)
        return [
            Frame(values, load, noise, np.zeros(1), None if np.isnan(measured_c) else measured_c)
            for values, (load, measured_c) in zip(sound, self.rows[:, :2].tolist(), strict=True)
        ]


def _row(frame: Frame) -> Floats:
    return np.append(np.array([frame.load, frame.temperature_c], dtype=float), frame.microstrain)
