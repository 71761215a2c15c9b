"""When the high peaks came. Forman's law needs it: they do more to a crack that is longer.

Exposure is cut into fixed slots, each a little longer than the last. A slot holds the moments of
the peaks that filled it, weighted by their worth. So entries only ever grow, and two chronicles
can be subtracted or averaged like the worths that they follow.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cracktrack.physics.arrays import Floats
from cracktrack.physics.forman import Peaks

_SLOTS = 72
_SLOT_GROWTH = 1.12
_FIRST_SLOT = 0.02  # of a typical life; the last begins at 56 lives
_POWERS = np.arange(4)  # of the peak: enough to find two peaks that act like all
_MOST_STAGES = 6
_NEGLIGIBLE_TREND = 3e-4
_ONE_LEVEL = 1e-8  # a relative variance that is only rounding
_TINY = np.finfo(float).tiny


class Stage(NamedTuple):
    """A stretch of the past in which the mix of peaks was steady."""

    share: Floats  # of the whole worth, shape (n,)
    peaks: Peaks


@dataclass(frozen=True)
class Chronicle:
    typical_life_cycles: float
    nodes: tuple[int, int, int]  # the places on the grid of exponents at which it is kept

    @property
    def size(self) -> int:
        return _SLOTS * len(self.nodes) * len(_POWERS)

    def entries(self, so_far: Floats, worth: Floats, peaks: Floats, worths: Floats) -> Floats:
        """For `worth` more, from cycles with these peaks and these `worths` (peaks, exponents)."""
        nodes, middle = list(self.nodes), self.nodes[1]
        moments = worths[:, nodes].T @ peaks[:, np.newaxis] ** _POWERS
        moments *= worth[nodes, np.newaxis] / np.maximum(moments[:, :1], _TINY)
        passed = np.clip(self._edges - so_far[middle], 0.0, max(worth[middle], _TINY))
        return np.outer(np.diff(passed) / passed[-1], moments).ravel()

    def stages(self, exposure: Floats, position: Floats) -> Iterator[Stage]:
        """In order, for cracks whose m has this `position` on the grid of exponents."""
        slots = exposure[-self.size :].reshape(_SLOTS, len(self.nodes), len(_POWERS))
        slots = slots[(slots[:, :, 0] > 0).all(axis=1)]
        if len(slots) == 0:
            return
        sums = np.add.reduceat(slots, _stage_starts(slots[:, 1, 0], slots[:, 1, -1]))
        near = np.array([np.interp(position, self.nodes, row) for row in np.eye(len(self.nodes))])
        worths = np.exp(np.log(sums[:, :, 0]) @ near)
        for share, stage in zip(worths / worths.sum(axis=0), sums, strict=True):
            yield Stage(share, _two_peaks(*(stage[:, 1:] / stage[:, :1]).T @ near))

    @cached_property
    def _edges(self) -> Floats:
        inner = _FIRST_SLOT * self.typical_life_cycles * _SLOT_GROWTH ** np.arange(_SLOTS - 1)
        return np.concatenate([[0.0], inner, [np.inf]])


def _stage_starts(worth: Floats, moment: Floats) -> list[int]:
    """Cut where the running sum of the moment strays most from a line, as long as that matters."""
    worth, moment = worth / worth.sum(), moment / max(moment.sum(), _TINY)

    def best_cut(start: int, end: int) -> tuple[float, int]:
        along, risen = np.cumsum(worth[start:end]), np.cumsum(moment[start:end])
        trend = np.abs(risen * along[-1] - along * risen[-1])
        return float(trend.max()), start + int(trend.argmax()) + 1

    edges = [0, len(worth)]
    while len(edges) <= _MOST_STAGES:
        trend, cut = max(best_cut(*stage) for stage in pairwise(edges))
        if trend < _NEGLIGIBLE_TREND:
            break
        edges = sorted([*edges, cut])
    return edges[:-1]


def _two_peaks(mean: Floats, square: Floats, cube: Floats) -> Peaks:
    """The two-point Gauss rule for these moments. It is exact for a mix of two levels."""
    variance, least = square - mean**2, _ONE_LEVEL * mean**2
    if np.all(variance <= least):
        return Peaks(mean[np.newaxis], np.ones((1, 1)))
    variance = np.maximum(variance, least)
    lean = (cube - 3 * mean * square + 2 * mean**3) / variance
    apart = np.sqrt(lean**2 + 4 * variance)
    high_share = (1 - lean / apart) / 2
    peaks = mean + np.array([lean - apart, lean + apart]) / 2
    return Peaks(peaks, np.array([1 - high_share, high_share]))
