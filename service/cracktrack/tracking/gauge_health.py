"""What is known of the health of a source's gauges, frame by frame. Arrays run over the gauges."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from cracktrack.physics.arrays import Floats, Indices, Mask
from cracktrack.tracking.gauge_results import GaugeStatus
from cracktrack.tracking.timed import TimedReading

RUN = 3  # frames in a row that make a fault of a mishap
RECENT_FRAMES = 8
_UNNAMED = 1 / 8  # of a null: a gateway may read its gauges in turns

_KEPT = 0.95  # of a fading sum, from one frame to the next
_TREND_SD = (1 - _KEPT**2) ** -0.5
DRIFTS_ABOVE, _RECOVERS_BELOW = 4.5 * _TREND_SD, 1.5 * _TREND_SD
_USUAL_SCORE, _MOST_SCORE = 0.8, 3.0  # the mean size of one, and the most that it adds to a trend
_SPIKING_ABOVE, _NOISY_ABOVE = 0.11, 0.3  # shares of recent frames
_STUCK_ABOVE = 12.0  # minus the log probability of so many repeats
_LEAST_REPEAT_SHARE = 0.03
_SD_PER_MEDIAN_SCORE = 1.48
_SCALE_KEPT, _MOST_SCALE, _USUAL_SCALE = 0.9, 4.0, 1.15


class Seen(NamedTuple):
    timed: TimedReading  # without the gauges that were out of use
    wild: Mask


class Lookalike(NamedTuple):
    """A crack that would explain a gauge's fault as well."""

    gauge: int
    frame: int  # at which it was found
    x_mm: float
    y_mm: float
    size_mm: float


@dataclass(frozen=True)
class GaugeHealth:
    last_microstrain: Floats
    silent_run: Floats  # frames in a row with no value, or none of the load's strain
    surprise: Floats  # at its run of equal values
    wild_run: Indices  # frames in a row, negative for a run of low values
    wild_share: Floats
    trend: Floats  # a fading sum of its residuals, in standard deviations
    left_out: Indices
    rezeroed: Mask
    drifting: Mask
    noisy: Mask  # too often wild for its other values to be trusted
    since_cycles: Floats
    frames: int = 0
    repeat_share: float = 0.0  # coarse values repeat by chance
    scale: float = 1.0  # of the typical residual, so that understated noise is no gauge's fault
    first_cycles: float | None = None  # of this life's frames
    recent: tuple[Seen, ...] = ()
    lookalike: Lookalike | None = None
    unexplained_at: int | None = None  # the last frame at which no crack fitted the recent ones
    lone_witness: int | None = None  # the gauge that sees nearly all of the crack

    @classmethod
    def new(cls, gauges: int) -> Self:
        unknown, counts = np.full(gauges, np.nan), np.zeros(gauges, dtype=np.intp)
        sums, none = np.zeros(gauges), np.zeros(gauges, dtype=bool)
        return cls(unknown, sums, sums, counts, sums, sums, counts, none, none, none, unknown)

    @property
    def dead(self) -> Mask:
        return self.silent_run >= RUN

    @property
    def stuck(self) -> Mask:
        return self.surprise > _STUCK_ABOVE

    @property
    def erratic(self) -> Mask:
        return (np.abs(self.wild_run) >= RUN) | self.noisy

    @property
    def readable(self) -> Mask:
        """Of the last frame."""
        return np.asarray((self.silent_run == 0) & ~self.stuck)

    @property
    def distrusted(self) -> Mask:
        """These are watched for recovery, but not used."""
        return self.drifting | self.noisy

    @property
    def allowance(self) -> float:
        return max(self.scale / _USUAL_SCALE, 1.0)

    @property
    def statuses(self) -> list[GaugeStatus]:
        faults: dict[GaugeStatus, Mask] = {
            "dead": self.dead,
            "stuck": self.stuck,
            "drifting": self.drifting,
            "erratic": self.erratic,
            "jumped": self.rezeroed,
            "spiking": self.wild_share > _SPIKING_ABOVE,
            "ok": np.ones_like(self.rezeroed),
        }
        names = list(faults)
        return [names[first] for first in np.argmax(list(faults.values()), axis=0)]

    def hearing(
        self, microstrain: Floats, silent: Mask, excused: Mask, named: Mask, cycles: float
    ) -> Self:
        """With what a frame shows by itself.

        A silence that the cold has `excused` does not lengthen a run. Its value is still left out:
        if the gauge were dead after all, it would give a wrong size with a narrow interval.
        """
        longer = self.silent_run + np.where(named, 1, _UNNAMED)
        run = np.where(excused, np.maximum(self.silent_run, _UNNAMED), longer)
        repeats = ~silent & (microstrain == self.last_microstrain)
        compared = ~silent & np.isfinite(self.last_microstrain) & ~self.stuck
        share = self.repeat_share
        if compared.any():
            share += (repeats[compared].mean() - share) / min(max(self.frames, 1), 50)
        each = -np.log(max(share, _LEAST_REPEAT_SHARE))
        frozen = repeats[compared].all() * compared.sum() * each  # a logger that repeats a frame
        surprise = np.maximum(self.surprise + each, frozen)
        return replace(
            self,
            last_microstrain=np.where(silent, self.last_microstrain, microstrain),
            silent_run=np.where(silent, run, 0),
            surprise=np.where(repeats, surprise, np.where(silent, self.surprise, 0.0)),
            frames=self.frames + 1,
            repeat_share=float(share),
            first_cycles=cycles if self.first_cycles is None else self.first_cycles,
        )

    def scaled_by(self, scores: Floats) -> Self:
        typical = _SD_PER_MEDIAN_SCORE * float(np.median(np.abs(scores[self.readable])))
        scale = _SCALE_KEPT * self.scale + (1 - _SCALE_KEPT) * min(typical, _MOST_SCALE)
        return replace(self, scale=scale)

    def judging(self, seen: Seen, scores: Floats) -> Self:
        """With how each gauge compared with the others, in a frame that was believed."""
        wild, read, sign = seen.wild, self.readable, np.where(scores < 0, -1, 1)
        run = np.where(wild, np.where(self.wild_run * sign > 0, self.wild_run, 0) + sign, 0)
        score = np.clip(scores / self.allowance, -_MOST_SCORE, _MOST_SCORE) * ~wild
        # A drifter may be off either way, so it must come right in size and not just on average.
        score = np.where(self.drifting, np.abs(score) - _USUAL_SCORE, score)
        trend = np.where(read, _KEPT * self.trend + score, self.trend)
        # One that was zeroed anew has nothing left to be compared with.
        still_drifting = self.rezeroed | (trend > _RECOVERS_BELOW)
        wild_share = self.wild_share + read * (1 - _KEPT) * (wild - self.wild_share)
        return replace(
            self,
            wild_run=np.where(read, run, self.wild_run),
            wild_share=wild_share,
            noisy=wild_share > np.where(self.noisy, _SPIKING_ABOVE, _NOISY_ABOVE),
            trend=trend,
            drifting=self.drifting & still_drifting,
            recent=(*self.recent, seen)[-RECENT_FRAMES:],
        )

    def blaming(self, gauge: int, *, jumped: bool) -> Self:
        """A gauge gets one new zero. At its next fault it is taken to drift."""
        one = np.arange(len(self.trend)) == gauge
        rezeroes = jumped and not self.rezeroed[gauge]
        trend = 0.0 if rezeroes else DRIFTS_ABOVE
        return replace(
            self,
            wild_run=self.wild_run * ~one,
            wild_share=self.wild_share * ~one,
            trend=np.where(one, trend, 0.0) + self.trend * (self.drifting & ~one),
            rezeroed=self.rezeroed | (one & rezeroes),
            drifting=self.drifting | (one & (not rezeroes)),
            recent=tuple(each._replace(wild=each.wild | one) for each in self.recent),
        )

    def acquitted(self) -> Self:
        """For a new estimate, whose residuals start afresh. Faults that were named stand."""
        return replace(
            self,
            wild_run=np.zeros_like(self.wild_run),
            wild_share=self.wild_share * self.noisy,
            trend=self.trend * self.drifting,
            recent=(),
            lookalike=None,
            unexplained_at=None,
            lone_witness=None,
        )

    def dated(self, before: "GaugeHealth", unused: Mask, cycles: float) -> Self:
        """At the end of a frame, some of whose values were `unused`."""
        changed = np.array(self.statuses) != before.statuses
        since_cycles = np.where(changed, cycles, self.since_cycles)
        return replace(self, since_cycles=since_cycles, left_out=self.left_out + unused)
