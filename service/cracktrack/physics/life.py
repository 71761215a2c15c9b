"""The life integral N = ∫ da / (da/dN), and its inverse, for many cracks at once.

Within a cell of a grid in ln a, the logarithm of the *pace* dN/d(ln a) is taken as a line. Both
directions then have closed forms, which are exact for the Paris law in an infinite plate.
"""

from dataclasses import dataclass, replace

import numpy as np

from cracktrack.physics.arrays import Floats, Indices
from cracktrack.physics.structure import Cracks, StressIntensityProfile

_LN_PACE_LIMIT = 200.0  # far beyond any life, and far from overflow
_FLAT = 1e-9  # stands in for a slope of 0 (m = 2), where the closed forms divide by it


@dataclass(frozen=True)
class GrowthPaths:
    """Size against cycles for n cracks under a constant load. Tables have shape (cells, n).

    A count or a size to look up has shape (n,), or (k, n) for several of each crack.
    """

    start: Cracks
    ln_edges: Floats  # (cells + 1,)
    ln_start: Floats  # (n,)
    entry_cycles: Floats  # a crack enters a cell at its lower edge, or at the crack's start
    entry_pace: Floats
    slope: Floats  # of ln pace against ln a
    ln_k_worst_tip: Floats  # these two are the profile's, at the edges
    x_mm: Floats | None = None

    @property
    def entry_ln_size(self) -> Floats:
        return _entries(self.ln_start, self.ln_edges)

    def cracks_after(self, cycles: Floats) -> Cracks:
        """The cracks after `cycles` from their start. They stop at the end of the grid."""
        entered = self.entry_cycles[1:] <= cycles[..., np.newaxis, :]
        cell = np.add.reduce(entered.view(np.uint8), axis=-2, dtype=np.uint8).astype(np.intp)
        slope = self.slope.take(at := self._flat(cell))
        progress = slope * (cycles - self.entry_cycles.take(at)) / self.entry_pace.take(at)
        # Below -1 the crack has run away to infinite size.
        grown = np.log1p(np.maximum(progress, np.nextafter(-1.0, 0.0))) / slope
        ln_entry = self._ln_entry(cell)
        size_mm = np.exp(np.minimum(ln_entry + grown, self.ln_edges[-1]))
        return Cracks(self._center_mm(cell, at, size_mm), self.start.y_mm, size_mm)

    def cycles_to(self, size_mm: Floats) -> Floats:
        """Cycles from the start to `size_mm`; 0 for a crack that starts beyond it."""
        at, span = self._locate(size_mm)
        crossing = _cycles_across(span, self.entry_pace.take(at), self.slope.take(at))
        return self.entry_cycles.take(at) + crossing

    def pace_at(self, size_mm: Floats) -> Floats:
        """dN/d(ln a) at `size_mm`."""
        at, span = self._locate(size_mm)
        return self.entry_pace.take(at) * np.exp(self.slope.take(at) * span)

    def sped_up(self, factor: Floats) -> "GrowthPaths":
        """The same ways, taken `factor` (n,) times as fast."""
        return replace(
            self, entry_cycles=self.entry_cycles / factor, entry_pace=self.entry_pace / factor
        )

    def critical_size_mm(self, k_at_unit_load: Floats, beyond_mm: Floats) -> Floats:
        """The first size from `beyond_mm` on at which a tip reaches K; infinite if none does."""
        ln_k = self.ln_k_worst_tip
        if ln_k.shape[1] == 1 and np.all(np.diff(ln_k[:, 0]) > 0):
            return np.maximum(_invert(ln_k[:, 0], self.ln_edges, k_at_unit_load), beyond_mm)
        excess = ln_k - np.log(k_at_unit_load)
        low, high = excess[:-1], excess[1:]
        ln_low, width = self.ln_edges[:-1, np.newaxis], np.diff(self.ln_edges)[:, np.newaxis]
        slope = _never_flat((high - low) / width)
        ln_from = np.maximum(np.log(beyond_mm), ln_low)
        ln_from[0] = np.log(beyond_mm)  # the first cell reaches down without limit
        already = low + slope * (ln_from - ln_low) >= 0
        ln_critical = np.where(already, ln_from, np.where(high >= 0, ln_low - low / slope, np.inf))
        ahead = ln_from <= ln_low + width
        return np.asarray(np.exp(np.where(ahead, ln_critical, np.inf).min(axis=0)))

    def _locate(self, size_mm: Floats) -> tuple[Indices, Floats]:
        """Each size's place in the tables, and how far in ln a it lies past the entry there."""
        ln_size = np.log(np.maximum(size_mm, self.start.size_mm))
        cell = np.searchsorted(self.ln_edges[1:-1], ln_size)
        return self._flat(cell), ln_size - self._ln_entry(cell)

    def _ln_entry(self, cell: Indices) -> Floats:
        lows, highs = np.append(-np.inf, self.ln_edges[1:-1]), self.ln_edges[1:]
        return np.asarray(np.minimum(np.maximum(self.ln_start, lows.take(cell)), highs.take(cell)))

    def _flat(self, cell: Indices) -> Indices:
        """Where each crack's own cell lies in a flattened table."""
        count: int = cell.shape[-1]
        return cell * count + np.arange(count)

    def _center_mm(self, cell: Indices, at: Indices, size_mm: Floats) -> Floats:
        if self.x_mm is None:
            return self.start.x_mm
        count: int = at.shape[-1]
        x_entry, x_exit = self.x_mm.take(at), self.x_mm.take(at + count)
        edges_mm = np.append(0.0, np.exp(self.ln_edges[1:]))
        entry_mm = np.maximum(self.start.size_mm, edges_mm.take(cell))
        span_mm = edges_mm.take(cell + 1) - entry_mm
        share: Floats = (size_mm - entry_mm) / np.maximum(span_mm, _FLAT)
        return x_entry + share * (x_exit - x_entry)


def paris_paths(
    start: Cracks,
    profile: StressIntensityProfile,
    ln_edges: Floats,
    ln_coefficient: Floats,
    m: Floats,
    rise: Floats | float = 0.0,
) -> GrowthPaths:
    """Integrate da/dN = coefficient × K^m, with K at unit load and a in mm.

    `ln_coefficient`, shape (n,) or (cells, n), holds C, the load range to the power m, and any
    departure from the law in each cell. That is its mean, and `rise` is its change across the cell.
    """
    ln_low, ln_high = ln_edges[:-1, np.newaxis], ln_edges[1:, np.newaxis]
    width = ln_high - ln_low
    slope = _never_flat((1 - rise / width) - m * ((profile.ln_k_high - profile.ln_k_low) / width))
    ln_start = np.log(start.size_mm)
    entry = _entries(ln_start, ln_edges)
    ln_pace = ln_low + rise / 2 - ln_coefficient - m * profile.ln_k_low + slope * (entry - ln_low)
    pace = np.exp(np.clip(ln_pace, -_LN_PACE_LIMIT, _LN_PACE_LIMIT))
    cycles = np.zeros_like(pace)
    for cell, across in enumerate(_cycles_across(ln_high - entry, pace, slope)[:-1]):
        np.add(cycles[cell], across, out=cycles[cell + 1])  # `cumsum` is slow along this axis
    return GrowthPaths(
        start, ln_edges, ln_start, cycles, pace, slope, profile.ln_k_worst_tip, profile.x_mm
    )


def _entries(ln_start: Floats, ln_edges: Floats) -> Floats:
    """The first cell reaches down without limit."""
    lows = np.append(-np.inf, ln_edges[1:-1])[:, np.newaxis]
    return np.asarray(np.minimum(np.maximum(ln_start, lows), ln_edges[1:, np.newaxis]))


def _invert(ln_k: Floats, ln_edges: Floats, k: Floats) -> Floats:
    """The size at which one rising curve, shared by all cracks, reaches each K: the usual case."""
    below = np.minimum(np.log(k) - ln_k[0], 0.0) * (ln_edges[1] - ln_edges[0]) / (ln_k[1] - ln_k[0])
    return np.asarray(np.exp(np.interp(np.log(k), ln_k, ln_edges, right=np.inf) + below))


def _cycles_across(ln_span: Floats, entry_pace: Floats, slope: Floats) -> Floats:
    return entry_pace * np.expm1(slope * ln_span) / slope


def _never_flat(slope: Floats) -> Floats:
    return np.where(np.abs(slope) < _FLAT, -_FLAT, slope)
