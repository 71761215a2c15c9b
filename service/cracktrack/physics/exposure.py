"""The exposure that a sequence of loads adds up to."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cracktrack.physics.arrays import Floats
from cracktrack.physics.chronicle import Chronicle
from cracktrack.physics.loads import Levels, Loading, LoadMix, ln_opening, tensile_range

_LN_WORTH_LIMIT = 300.0  # one such cycle ends any life, and a sum of them cannot overflow


@dataclass(frozen=True)
class ExposureScale:
    """Counts cycles at any load as cycles at a reference load.

    Under the Paris law a cycle of range s is worth (s / reference)^m reference cycles, whatever
    the order. Each particle has its own m, so a *worth* is that sum on a grid of exponents: one
    short vector, however many times the load has changed. An *exposure* is the worth so far,
    followed under Forman's law by its chronicle.
    """

    reference_range: float
    exponents: Floats  # evenly spaced
    reference_ratio: float = 0.0
    ratio_exponent: float = 0.0  # on 1 − R at one range: Forman's −1, or what a fleet has learned
    walker_gamma: float = 1.0
    reference_mix: LoadMix | None = None  # if the reference is one; its range and ratio are above
    chronicle: Chronicle | None = None

    def zero(self) -> Floats:
        return np.zeros(len(self.exponents) + (self.chronicle.size if self.chronicle else 0))

    def of(self, cycles: float, load: Loading) -> Floats:
        """The worth of so many counts: at each exponent, that of the load's harshest option."""
        each = [self._in_level_cycles(option.levels).sum(axis=0) for option in load.options]
        return np.asarray(cycles * (np.max(each, axis=0) / self._mix_worth))

    def harshest(self, load: Loading) -> Levels:
        """The cycles of the option that does most damage at a middling exponent."""
        if len(load.options) == 1:
            return load.levels
        return max(load.options, key=lambda option: self.middling(self.of(1.0, option))).levels

    def worths(self, levels: Levels) -> Floats:
        """Of each level's cycles, shape (levels, exponents)."""
        return self._in_level_cycles(levels) / self._mix_worth

    def after(self, exposure: Floats, worth: Floats, levels: Levels) -> Floats:
        """The exposure once cycles like these have added `worth` to it."""
        if self.chronicle is None:
            return exposure + worth
        entries = self.chronicle.extended(exposure, worth, levels.peaks, self.worths(levels))
        return np.concatenate([exposure[: len(worth)] + worth, entries])

    def ln_worth(self, m: Floats, load_range: Floats | float, ratio: Floats | float) -> Floats:
        """Of one cycle, in reference cycles."""
        return self._ln_level_worth(m, load_range, ratio) - self._ln_mix_worth(m)

    def ln_reference_rate(self, m: Floats) -> Floats:
        """ln(da/dN) at the reference load, less that of one Paris cycle of its range."""
        by_ratio = m * (self.walker_gamma - 1) * np.log(tensile_range(1.0, self.reference_ratio))
        return np.asarray(by_ratio + self._ln_mix_worth(m))

    def reference_cycles(self, exposure: Floats, m: Floats) -> Floats:
        """What an exposure is worth at each m, shape (n,); or (k, n) for k exposures."""
        worth = exposure[..., : len(self.exponents)]
        if np.all(worth == worth[..., :1]):  # all at the reference load
            return np.repeat(worth[..., :1], len(m), axis=-1)
        # The logarithm is linear in m for one load level, and nearly so for a mix.
        ln_worth = np.log(np.maximum(worth, np.finfo(float).tiny))
        position = self.position(m)
        below = np.clip(position, 0, len(self.exponents) - 2).astype(np.intp)
        rise = np.diff(ln_worth)[..., below]
        return np.asarray(np.exp(ln_worth[..., below] + (position - below) * rise))

    def middling(self, worth: Floats) -> float:
        """A worth or an exposure, at the middle exponent."""
        return float(worth[len(self.exponents) // 2])

    def position(self, m: Floats) -> Floats:
        """On the grid of exponents, in steps."""
        return np.asarray((m - self.exponents[0]) / (self.exponents[1] - self.exponents[0]))

    def _ln_level_worth(
        self, m: Floats, load_range: Floats | float, ratio: Floats | float
    ) -> Floats:
        """In cycles of the reference's range and ratio."""
        on_ratio = self.ratio_exponent + m * (self.walker_gamma - 1)
        by_ratio = on_ratio * ln_opening(ratio, self.reference_ratio)
        return np.asarray(m * np.log(load_range / self.reference_range) + by_ratio)

    def _in_level_cycles(self, levels: Levels) -> Floats:
        ranges, ratios = levels.ranges[:, np.newaxis], levels.ratios[:, np.newaxis]
        ln_worth = np.minimum(self._ln_level_worth(self.exponents, ranges, ratios), _LN_WORTH_LIMIT)
        return np.asarray(levels.counts[:, np.newaxis] * np.exp(ln_worth))

    @cached_property
    def _mix_worth(self) -> Floats:
        if self.reference_mix is None:
            return np.ones_like(self.exponents)
        return np.asarray(self._in_level_cycles(self.reference_mix.levels).sum(axis=0))

    def _ln_mix_worth(self, m: Floats) -> Floats | float:
        return np.log(self.reference_cycles(self._mix_worth, m)) if self.reference_mix else 0.0
