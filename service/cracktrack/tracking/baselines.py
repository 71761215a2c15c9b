"""A source's frames of the healthy panel, and the source as they calibrate it."""

from dataclasses import dataclass

import numpy as np

from cracktrack.inference.baseline import Calibrated, calibrate
from cracktrack.inference.outliers import silent_gauges
from cracktrack.inference.sources import Frame, StrainSource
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
        frames = []
        for (load, temperature_c), microstrain in zip(self.rows[:, :2], strains, strict=True):
            silent = silent_gauges(microstrain, load * source.healthy_microstrain, noise)
            sound = np.where(stuck | silent, np.nan, microstrain)
            measured_c = None if np.isnan(temperature_c) else float(temperature_c)
            frames.append(Frame(sound, float(load), noise, np.zeros(1), measured_c))
        return frames


def _row(frame: Frame) -> Floats:
    return np.append(np.array([frame.load, frame.temperature_c], dtype=float), frame.microstrain)
