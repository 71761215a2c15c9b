"""When the high peaks came. Forman's law needs it: they do more to a crack that is longer.

A chronicle is a fixed row of slots, each with the moments of the peaks that filled it, weighted by
their worth. Another load begins the next slot, but slots open only as exposure grows, so that no
number of changes uses them up. Entries never fall, and two chronicles can be subtracted or averaged
like the worths that they follow.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cracktrack.physics.arrays import Floats
from cracktrack.physics.forman import Peaks

_SLOTS, _FREE_SLOTS = 64, 8
_FIRST_WAIT, _WAIT_GROWTH = 0.03, 1.14  # in typical lives; the last slot opens at 40
_ALIKE = 0.01  # of the moments of two loads that share a slot
_POWERS = np.arange(8)  # of the peak: enough to find four peaks that act like all
_MOST_STAGES = 8
_TREND_POWER = 5  # a high one, as the highest peaks gain most from a longer crack
_NEGLIGIBLE_TREND = 1e-4
_ROUNDING = 1e-9  # moments that are this near to singular are those of fewer peaks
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

    def extended(self, exposure: Floats, worth: Floats, peaks: Floats, worths: Floats) -> Floats:
        """The entries after `worth` more, from these peaks with `worths` (peaks, exponents)."""
        slots, nodes, middle = self._slots(exposure).copy(), list(self.nodes), self.nodes[1]
        moments = worths[:, nodes].T @ peaks[:, np.newaxis] ** _POWERS
        if min(worth[middle], moments[:, 0].min()) <= 0:
            return slots.ravel()
        moments /= moments[:, :1]
        added = moments * worth[nodes, np.newaxis]
        at = int(np.flatnonzero(slots[:, 1, 0]).max(initial=0))
        held = slots[at, 1]
        is_alike = np.allclose(held, held[0] * moments[1], rtol=_ALIKE, atol=0.0)
        wait = np.inf if is_alike else self._opens_at[at + 1] - exposure[middle]
        share = np.clip(wait / worth[middle], 0.0, 1.0)
        slots[at] += share * added
        if share < 1:
            slots[at + 1] += (1 - share) * added
        return slots.ravel()

    def stages(self, exposure: Floats, position: Floats) -> Iterator[Stage]:
        """In order, for cracks whose m has this `position` on the grid of exponents."""
        slots = self._slots(exposure)
        slots = slots[(slots[:, :, 0] > 0).all(axis=1)]
        if len(slots) == 0:
            return
        sums = np.add.reduceat(slots, _stage_starts(slots[:, 1, 0], slots[:, 1, _TREND_POWER]))
        near = np.array([np.interp(position, self.nodes, row) for row in np.eye(len(self.nodes))])
        worths = np.exp(np.log(sums[:, :, 0]) @ near)
        for share, stage in zip(worths / worths.sum(axis=0), sums, strict=True):
            peaks, shares = _gauss_rule(stage)
            yield Stage(share, Peaks(peaks, shares @ near))

    def _slots(self, exposure: Floats) -> Floats:
        return exposure[-self.size :].reshape(_SLOTS, len(self.nodes), len(_POWERS))

    @cached_property
    def _opens_at(self) -> Floats:
        """The least worth at which each slot may be begun."""
        lives = _FIRST_WAIT * _WAIT_GROWTH ** np.arange(_SLOTS - _FREE_SLOTS)
        return np.concatenate([np.zeros(_FREE_SLOTS), self.typical_life_cycles * lives, [np.inf]])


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


def _gauss_rule(sums: Floats) -> Peaks:
    """A few peaks with the moments of the middle exponent, and their shares at each exponent.

    It is exact for as many levels as it has peaks. `sums` has shape (exponents, powers).
    """
    unit = sums[1, 1] / sums[1, 0]
    moments = sums / sums[:, :1] / unit**_POWERS
    for count in range(len(_POWERS) // 2, 0, -1):
        at = np.add.outer(np.arange(count), np.arange(count))
        if np.linalg.eigvalsh(moments[1, at])[0] > _ROUNDING:
            break
    peaks = np.linalg.eigvals(np.linalg.solve(moments[1, at], moments[1, at + 1])).real
    shares = np.linalg.solve(np.vander(peaks, increasing=True).T, moments[:, :count].T)
    shares = np.maximum(shares, 0.0)
    return Peaks(unit * peaks[:, np.newaxis], shares / shares.sum(axis=0))
