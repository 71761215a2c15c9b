"""What the load series have shown so far, and the load that is assumed where they show nothing."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np

from cracktrack.physics.arrays import Floats
from cracktrack.physics.counting import count, half_cycles, tallied
from cracktrack.physics.exposure import ExposureScale
from cracktrack.physics.loads import CyclicLoad, Levels, Loading, LoadMix
from cracktrack.tracking.shortfall import Shortfall, Stretch

# The recent mean forgets by a factor of e over so many counts, or this share of all, if more.
_RECENT_CYCLES, _RECENT_SHARE = 10.0, 0.01
_FORGOTTEN_CYCLES = 1e-12


class Tally(NamedTuple):
    closed: Levels
    covered_cycles: float = 0.0  # on the asset's counter

    def plus(self, other: "Tally", usual_range: float) -> "Tally":
        closed = tallied(self.closed.plus(other.closed), usual_range)
        return Tally(closed, self.covered_cycles + other.covered_cycles)

    def times(self, weight: float) -> "Tally":
        peaks, ratios, counts = self.closed
        kept = weight * counts > _FORGOTTEN_CYCLES
        closed = Levels(peaks[kept], ratios[kept], weight * counts[kept])
        return Tally(closed, weight * self.covered_cycles)

    @property
    def mean(self) -> Levels:
        """The cycles of one count. A part of a count may hold all of its damage."""
        return self.closed._replace(counts=self.closed.counts / max(self.covered_cycles, 1.0))


def _no_tally() -> Tally:
    return Tally(half_cycles(()))


@dataclass(frozen=True)
class Meter:
    """The tallies and the highest sample start anew whenever another load is stated."""

    stated: Loading
    residual: tuple[float, ...] = ()
    overall: Tally = field(default_factory=_no_tally)
    recent: Tally = field(default_factory=_no_tally)
    highest: float | None = None  # sample; None until there is one
    misplaced: float = 0.0  # the most by which a record's exposure proved to be off, in this life
    shortfall: Shortfall = field(default_factory=Shortfall)  # in this life

    def read(
        self, scale: ExposureScale, samples: Floats, span_cycles: float, new_cycles: float
    ) -> tuple[Self, Floats, Levels]:
        """The meter after these samples, the worth that they add, and the cycles that add it.

        Of their span, no earlier series has covered `new_cycles`. The residual counts at once, as
        half cycles, and is counted anew as samples close it.
        """
        closed, residual = count(self.residual, samples.tolist())
        cycles, open_before = closed.plus(half_cycles(residual)), half_cycles(self.residual)
        worth = scale.worths(cycles).sum(axis=0) - scale.worths(open_before).sum(axis=0)
        added, highest = Tally(closed, new_cycles), float(samples.max())
        stated, assumed = (
            scale.middling(scale.of(new_cycles, load)) for load in (self.stated, self.load)
        )
        peak_share = highest / self.stated.highest
        stretch = Stretch(new_cycles, scale.middling(worth), stated, assumed, peak_share)
        meter = replace(
            self,
            residual=residual,
            overall=self.overall.plus(added, scale.reference_range),
            recent=self._recent_after(added, span_cycles, scale.reference_range),
            highest=max(self.highest or 0.0, highest),
            shortfall=self.shortfall.after(stretch, scale.middling(scale.exponents)),
        )
        return meter, worth, cycles

    def _recent_after(self, added: Tally, span_cycles: float, usual_range: float) -> Tally:
        memory_cycles = max(_RECENT_CYCLES, _RECENT_SHARE * self.overall.covered_cycles)
        faded = self.recent.times(math.exp(-added.covered_cycles / memory_cycles))
        # Only the end of a long series is recent.
        return faded.plus(added.times(memory_cycles / max(span_cycles, memory_cycles)), usual_range)

    def under(self, stated: Loading) -> "Meter":
        if stated == self.stated:
            return self
        return Meter(stated, self.residual, misplaced=self.misplaced, shortfall=self.shortfall)

    def repaired(self) -> Self:
        return replace(self, misplaced=0.0, shortfall=Shortfall())

    @property
    def means(self) -> tuple[Levels, Levels]:
        """The cycles of one count, over all series and of late. The residual may be old."""
        still_open = half_cycles(() if self.highest is None else self.residual)
        overall = self.overall._replace(closed=self.overall.closed.plus(still_open))
        return overall.mean, self.recent.mean

    @property
    def load(self) -> Loading:
        """The harshest of the stated load and the means: a calm spell must not stretch a life."""
        if self.highest is None:
            return self.stated
        peak, highest = self.stated.peak, max(self.highest, self.stated.highest)
        rivals = tuple(LoadMix.of(mean, peak, highest) for mean in self.means if len(mean.counts))
        return replace(LoadMix.of(self.stated.levels, peak, highest), rivals=rivals)


def dump_loading(load: Loading) -> tuple[object, ...]:
    """Of a stated load, which has no rivals."""
    if isinstance(load, CyclicLoad):
        return load.peak, load.ratio
    return load.peak, load.highest, load.kinds


def load_loading(dumped: list[Any]) -> Loading:
    if len(dumped) == 2:
        return CyclicLoad(*dumped)
    peak, highest, kinds = dumped
    return LoadMix(peak, highest, tuple(map(tuple, kinds)))


def dump_meter(meter: Meter) -> tuple[object, ...]:
    """Without the stated load, which its clock stores."""
    tallies = [
        ([each.tolist() for each in tally.closed], tally.covered_cycles)
        for tally in (meter.overall, meter.recent)
    ]
    return meter.residual, tallies, meter.highest, meter.misplaced, meter.shortfall


def load_meter(stated: Loading, dumped: list[Any]) -> Meter:
    residual, tallies, highest, misplaced, (earlier_worth, latest) = dumped
    overall, recent = (Tally(Levels(*map(np.array, closed)), cycles) for closed, cycles in tallies)
    shortfall = Shortfall(earlier_worth, Stretch(*latest))
    return Meter(stated, tuple(residual), overall, recent, highest, misplaced, shortfall)
