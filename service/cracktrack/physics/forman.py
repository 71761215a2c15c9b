"""Forman's law, as a Paris path that is taken ever faster as K nears its critical value.

da/dN = C ΔK^m / ((1 − R) K_c − ΔK) is a power law divided by 1 − K_max / K_c. The power law gives
each crack's path, in *path cycles*. The divisor gives the *dwell*: the cycles that the crack
really spends on one of those. Only the dwell depends on the peaks of the load.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from cracktrack.physics.arrays import Floats, Indices
from cracktrack.physics.life import GrowthPaths

# Keeps a rare peak, whose time is known only roughly, from breaking a crack that bore it.
_LEAST_DWELL = 0.01
_PEAK_NODES = np.array([0.0, 0.25, 0.42, 0.56, 0.68, 0.78, 0.87, 0.94, 1.0])  # of the highest
_WINDOW = 12  # nodes
_TINY = 1e-200


class Peaks(NamedTuple):
    """A few peaks, and their shares of the power law's growth. Shapes are (k, n) or (k, 1)."""

    peaks: Floats
    shares: Floats

    def dwell(self, nearness: Floats) -> Floats:
        """`nearness` is K / K_c at unit load."""
        haste = np.zeros_like(nearness)
        for peak, share in zip(*(each.astype(nearness.dtype) for each in self), strict=True):
            haste += share / np.maximum(1 - peak * nearness, _LEAST_DWELL)
        return 1 / haste


def gathered(peaks: Floats) -> tuple[Floats, Floats]:
    """A few peaks that stand for many, and how each of the many is shared out, (few, many).

    Growth is convex in the peak, so sharing one between its neighbors errs on the safe side.
    """
    nodes = np.unique(peaks)
    if len(nodes) > len(_PEAK_NODES):
        nodes = nodes[-1] * _PEAK_NODES
    return nodes, np.array([np.interp(peaks, nodes, row) for row in np.eye(len(nodes))])


@dataclass(frozen=True)
class Approach:
    """K / K_c at unit load, at the worse tip, at the edges and middles of each path's cells."""

    path_cycles: Floats  # (nodes, n)
    nearness: Floats

    @classmethod
    def of(cls, paths: GrowthPaths, critical_k_at_unit_load: Floats) -> Self:
        ln_k, ln_edges = paths.ln_k_worst_tip, paths.ln_edges[:, np.newaxis]
        k_slope = np.diff(ln_k, axis=0) / np.diff(ln_edges, axis=0)
        span = ln_edges[1:] - paths.entry_ln_size
        path_cycles, ln_k_along = np.zeros((2, 2 * len(span) + 1, span.shape[1]))
        for first, share in ((1, 0.5), (2, 1.0)):
            across = paths.entry_pace * np.expm1(paths.slope * share * span) / paths.slope
            path_cycles[first::2] = paths.entry_cycles + across
            ln_k_along[first::2] = ln_k[1:] - k_slope * (1 - share) * span
        # The nodes that lie behind a crack's start all stand for the start.
        start = np.minimum((span == 0).sum(axis=0), len(span) - 1), np.arange(span.shape[1])
        ln_k_start = (ln_k[1:] - k_slope * span)[start]
        ln_k_along = np.where(path_cycles > 0, ln_k_along, ln_k_start)
        return cls(path_cycles, (np.exp(ln_k_along) / critical_k_at_unit_load).astype(np.float32))

    def after(self, peaks: Peaks, start: Floats, cycles: Floats) -> Floats:
        """As `Passage.after`, but it works out the dwell only as far as the cracks get."""
        last = len(self.path_cycles) - 1
        first = max(int((self.path_cycles <= start).all(axis=1).sum()) - 1, 0)
        for low in range(min(first, last - 1), last, _WINDOW):
            rows = slice(low, low + _WINDOW + 1)
            passage = Passage(Approach(self.path_cycles[rows], self.nearness[rows]), peaks)
            end = passage.approach.path_cycles[-1]
            left = cycles - passage.cycles_between(start, end)
            start = np.where((cycles > 0) & (start < end), passage.after(start, cycles), start)
            if not (cycles := np.maximum(left, 0.0)).any():
                break
        return start


@dataclass(frozen=True)
class Passage:
    """Along the paths under a steady mix of peaks. Between nodes the dwell is taken as a line."""

    approach: Approach
    peaks: Peaks

    def cycles_between(self, start: Floats, end: Floats) -> Floats:
        """The cycles spent from one count of path cycles to another, each of shape (n,)."""
        return self._spent(end) - self._spent(start)

    def after(self, start: Floats, cycles: Floats) -> Floats:
        """The path cycles reached. They stop at the end of the grid."""
        spent = self._spent(start) + cycles
        at = _place(self._node_spent, spent)
        entry, across, first, rise = self._step(at)
        due = np.minimum(spent - self._node_spent.take(at), (first + rise / 2) * across) / across
        share = 2 * due / (first + np.sqrt(np.maximum(first**2 + 2 * rise * due, 0.0)))
        return np.asarray(entry + share * across)

    def _spent(self, path_cycles: Floats) -> Floats:
        at = _place(self.approach.path_cycles, path_cycles)
        entry, across, first, rise = self._step(at)
        share = np.clip(path_cycles - entry, 0.0, across) / across
        return np.asarray(self._node_spent.take(at) + across * share * (first + rise * share / 2))

    def _step(self, at: Indices) -> tuple[Floats, Floats, Floats, Floats]:
        """The path cycles and the dwell at a node, each with its change to the next."""
        ends = np.array([at, at + len(at)])
        entry, end = self.approach.path_cycles.take(ends)
        first, last = self._dwell.take(ends).astype(float)
        return entry, np.maximum(end - entry, _TINY), first, last - first

    @cached_property
    def _dwell(self) -> Floats:
        return self.peaks.dwell(self.approach.nearness)

    @cached_property
    def _node_spent(self) -> Floats:
        steps = np.diff(self.approach.path_cycles, axis=0) * (self._dwell[:-1] + self._dwell[1:])
        spent = np.zeros(self._dwell.shape)
        np.cumsum(steps / 2, axis=0, out=spent[1:])
        return spent


def _place(nodes: Floats, values: Floats) -> Indices:
    """Of the node that each crack has last passed, in a flattened table."""
    node = (nodes[1:-1] <= values).sum(axis=0, dtype=np.int16).astype(np.intp)
    return np.asarray(node * len(values) + np.arange(len(values)))
