"""A source's frames of the healthy panel, and the source as they calibrate it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cracktrack.inference.baseline import Calibrated, calibrate
from cracktrack.inference.strain import Frame, StrainSource
from cracktrack.physics.arrays import Floats
from cracktrack.tracking.slack import slack_gauges

MOST_FRAMES = 128  # the mean of more would be finer than any gauge's zero is trusted
_STUCK_FRAMES = 5


@dataclass(frozen=True)
class Baseline:
    rows: Floats  # (frames, 3 + gauges): load, noise, temperature and strains; NaN if missing
    received: int
    repairs: int  # before it was taken

    @classmethod
    def empty(cls, gauges: int, repairs: int) -> "Baseline":
        """It says only that the gauges' offsets are unknown."""
        return cls(np.empty((0, 3 + gauges)), 0, repairs)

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
        strains, noise = self.rows[:, 3:], source.noise_microstrain
        if len(strains) == 0:
            return []
        spans = np.fmax.reduce(strains) - np.fmin.reduce(strains)
        stuck = (spans == 0) & (len(strains) >= _STUCK_FRAMES) & ((spans > 0).mean() > 0.5)
        healthy = np.outer(self.rows[:, 0], source.healthy_microstrain)
        frames = zip(strains, healthy, np.isfinite(self.rows[:, 2]), strict=True)
        silent = np.array(
            [slack_gauges(read, due, noise, has_temperature=has) for read, due, has in frames]
        )
        sent = np.isfinite(strains)
        dead = 2 * (silent & sent).sum(axis=0) > sent.sum(axis=0)  # its other values are spikes
        sound = np.where(silent | stuck | dead, np.nan, strains)
        return [
            Frame(
                values, load, own_noise, np.zeros(1), None if np.isnan(measured_c) else measured_c
            )
            for values, (load, own_noise, measured_c) in zip(
                sound, self.rows[:, :3].tolist(), strict=True
            )
        ]


class HeldBack(NamedTuple):
    """Baseline frames that came too late, unless a repair of their own count follows."""

    cycles: float
    ids: tuple[str, ...]
    baseline: Baseline


def _row(frame: Frame) -> Floats:
    taken_at = np.array([frame.load, frame.noise_microstrain, frame.temperature_c], dtype=float)
    return np.append(taken_at, frame.microstrain)
