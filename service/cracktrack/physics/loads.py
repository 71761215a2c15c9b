"""Cyclic loads: one level, or a repeating mix of levels."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cracktrack.physics.arrays import Floats

TYPICAL_M = 3.0  # weighs the levels of a mix where one must stand for all


def hoop_stress_mpa(pressure_mpa: Floats, radius_mm: float, thickness_mm: float) -> Floats:
    """The stress that opens a lengthwise crack in a thin cylinder."""
    return pressure_mpa * radius_mm / thickness_mm


def tensile_range(peak: Floats | float, ratio: Floats | float) -> Floats:
    """The part of a cycle that grows a crack: compression closes it and does not count."""
    return np.asarray(peak * (1.0 - np.maximum(ratio, 0.0)))


def ln_opening(ratio: Floats | float, reference_ratio: float) -> Floats:
    """ln(1 − R) against a reference. Walker's law makes ln(da/dN) linear in it."""
    return np.asarray(np.log(tensile_range(1.0, ratio) / tensile_range(1.0, reference_ratio)))


class Levels(NamedTuple):
    """Cycles of several kinds, each of which opens the crack. Arrays have shape (kinds,)."""

    peaks: Floats
    ratios: Floats
    counts: Floats

    @property
    def ranges(self) -> Floats:
        return tensile_range(self.peaks, self.ratios)

    def plus(self, other: "Levels") -> "Levels":
        return Levels(*map(np.concatenate, zip(self, other, strict=True)))


@dataclass(frozen=True)
class CyclicLoad:
    """A peak, as a multiple of the structure's unit load, and the ratio of minimum to peak."""

    peak: float
    ratio: float

    @property
    def range(self) -> float:
        return float(tensile_range(self.peak, self.ratio))

    @property
    def highest(self) -> float:
        return self.peak

    @property
    def levels(self) -> Levels:
        return Levels(np.array([self.peak]), np.array([self.ratio]), np.ones(1))

    @property
    def options(self) -> tuple["CyclicLoad"]:
        return (self,)

    @property
    def main_ratio(self) -> float:
        return self.ratio


@dataclass(frozen=True)
class LoadMix:
    """Levels that alternate too fast for their order to matter."""

    peak: float  # at which a strain frame is taken
    highest: float  # which the toughness must bear
    kinds: tuple[tuple[float, ...], ...]  # of each level: peak, ratio, and cycles in one count
    # Mixes that may come in its place. Which is the harshest depends on the crack, by its m.
    rivals: tuple["LoadMix", ...] = ()

    @classmethod
    def of(cls, levels: Levels, peak: float, highest: float) -> "LoadMix":
        return cls(peak, highest, tuple(map(tuple, np.transpose(levels).tolist())))

    @cached_property
    def levels(self) -> Levels:
        return Levels(*np.transpose(self.kinds))

    @cached_property
    def options(self) -> tuple["LoadMix", ...]:
        """Itself and its rivals, each alone."""
        return (replace(self, rivals=()), *self.rivals) if self.rivals else (self,)

    @property
    def main_ratio(self) -> float:
        """Of the largest range, so that no ripples can raise it; the lowest among the options."""
        levels = [each.levels for each in self.options]
        return float(min(each.ratios[each.ranges == each.ranges.max()].min() for each in levels))

    @property
    def range(self) -> float:
        """Of the cycles that do the damage."""
        return float(np.exp(self._by_damage(np.log(self.levels.ranges))))

    @property
    def ratio(self) -> float:
        return self._by_damage(self.levels.ratios)

    def _by_damage(self, values: Floats) -> float:
        damage = self.levels.counts * self.levels.ranges**TYPICAL_M
        return float(np.average(values, weights=damage))


Loading = CyclicLoad | LoadMix
