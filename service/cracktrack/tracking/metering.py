"""What the load series have shown so far, and the load that is assumed where they show nothing."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from cracktrack.physics.arrays import Floats
from cracktrack.physics.counting import count, half_cycles, tallied
from cracktrack.physics.exposure import ExposureScale
from cracktrack.physics.loads import CyclicLoad, Levels, Loading, LoadMix

_IDLE = 1e-3  # of the stated load's damage: a tenth of its range


def _no_cycles() -> Levels:
    return half_cycles(())


@dataclass(frozen=True)
class Meter:
    """The tally and the highest sample start anew whenever another load is stated."""

    stated: Loading
    residual: tuple[float, ...] = ()
    tally: Levels = field(default_factory=_no_cycles)  # of the closed cycles
    covered_cycles: float = 0.0  # on the asset's counter
    highest: float = 0.0  # sample
    misplaced: float = 0.0  # the most by which a record's exposure proved to be off
    idle_worth: float = 0.0  # of the stated load, over the latest series if they all did nothing

    def read(
        self, scale: ExposureScale, samples: Floats, span_cycles: float
    ) -> tuple[Self, Floats, Levels]:
        """The meter after these samples, the worth that they add, and the cycles that add it.

        The residual counts at once, as half cycles, and is counted anew as samples close it.
        """
        closed, residual = count(self.residual, samples.tolist())
        cycles, open_before = closed.plus(half_cycles(residual)), half_cycles(self.residual)
        worth = scale.worths(cycles).sum(axis=0) - scale.worths(open_before).sum(axis=0)
        expected = scale.middling(scale.of(span_cycles, self.stated))
        is_idle = scale.middling(worth) <= _IDLE * expected
        meter = replace(
            self,
            residual=residual,
            tally=tallied(self.tally.plus(closed), scale.reference_range),
            covered_cycles=self.covered_cycles + span_cycles,
            highest=max(self.highest, float(samples.max())),
            idle_worth=self.idle_worth + expected if is_idle else 0.0,
        )
        return meter, worth, cycles

    def under(self, stated: Loading) -> "Meter":
        return (
            self
            if stated == self.stated
            else Meter(stated, self.residual, misplaced=self.misplaced)
        )

    def mean_levels(self, scale: ExposureScale) -> Levels:
        """The cycles of one count, on average over the series."""
        if self.covered_cycles == 0:
            return _no_cycles()
        levels = tallied(self.tally.plus(half_cycles(self.residual)), scale.reference_range)
        return levels._replace(counts=levels.counts / max(self.covered_cycles, 1.0))

    def severity(self, scale: ExposureScale) -> float:
        """The series' damage in one count over the stated load's, at a middling exponent."""
        measured = scale.middling(scale.worths(self.mean_levels(scale)).sum(axis=0))
        return measured / max(scale.middling(scale.of(1.0, self.stated)), 1e-300)

    def load(self, scale: ExposureScale) -> Loading:
        """The harsher of the series and the stated load: a calm spell must not stretch a life."""
        peak, highest = self.stated.peak, max(self.highest, self.stated.highest)
        if self.severity(scale) > 1:
            return LoadMix.of(self.mean_levels(scale), peak, highest)
        if highest > self.stated.highest:
            return LoadMix.of(self.stated.levels, peak, highest)
        return self.stated


def dump_loading(load: Loading) -> tuple[object, ...]:
    if isinstance(load, CyclicLoad):
        return load.peak, load.ratio
    return load.peak, load.highest, load.kinds


def load_loading(dumped: list[Any]) -> Loading:
    if len(dumped) == 2:
        return CyclicLoad(*dumped)
    peak, highest, kinds = dumped
    return LoadMix(peak, highest, tuple(map(tuple, kinds)))


def dump_meter(meter: Meter) -> tuple[object, ...]:
    tally = [each.tolist() for each in meter.tally]
    numbers = meter.covered_cycles, meter.highest, meter.misplaced, meter.idle_worth
    return dump_loading(meter.stated), meter.residual, tally, *numbers


def load_meter(dumped: list[Any]) -> Meter:
    stated, residual, tally, *rest = dumped
    return Meter(load_loading(stated), tuple(residual), Levels(*map(np.array, tally)), *rest)
