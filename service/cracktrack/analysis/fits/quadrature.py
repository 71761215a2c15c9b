"""Nested grids that close in on a density, however sharp it is and however thin its ridge.

Each node of an axis gets its own window on the next axis. A window shrinks until the density
fills it, so no node is spent where there is no mass. This needs one peak along each axis.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from cracktrack.physics.arrays import Floats

_SEARCH_POINTS = 14
_MOST_PASSES = 12  # each can shrink a window sevenfold
_NEGLIGIBLE = 11.0  # this far below its peak, a log density holds no mass: 4.7 sd for a normal
_CHUNK = 1024  # points at a time, which bounds the memory


Density = Callable[[Floats], Floats]
"""Its logarithm, up to a constant, from points (axes, n) to shape (n,)."""


@dataclass(frozen=True)
class Axis:
    low: float
    high: float  # equal to `low` for a known value
    points: int

    @property
    def is_fixed(self) -> bool:
        return self.low == self.high


@dataclass(frozen=True)
class Grid:
    points: Floats  # (axes, *shape)
    log_mass: Floats  # of each node's cell, up to the density's constant


def lay_grid(density: Density, axes: Sequence[Axis], given: Floats | None = None) -> Grid:
    """Its shape is (n, *the axes' points): one grid for each of n `given` leading coordinates."""
    points = np.empty((0, 1)) if given is None else given
    shape, log_volume = [points.shape[1]], np.zeros(points.shape[1])
    for at, axis in enumerate(axes):
        count = 1 if axis.is_fixed else axis.points
        low, high = _window(density, axes[at:], points)
        points = _extended(points, midpoints(low, high, count))
        log_step = 0.0 if axis.is_fixed else _log_step(low, high, count)
        log_volume = np.repeat(log_volume + log_step, count)
        shape.append(count)
    log_mass = _log_integral(density, (), points) + log_volume
    return Grid(points.reshape(-1, *shape), log_mass.reshape(shape))


def midpoints(low: Floats, high: Floats, count: int) -> Floats:
    """Of `count` even cells in each of n windows, shape (n, count)."""
    return low[:, np.newaxis] + np.outer(high - low, (np.arange(count) + 0.5) / count)


def _window(density: Density, axes: Sequence[Axis], given: Floats) -> tuple[Floats, Floats]:
    if axes[0].is_fixed:
        return np.full(given.shape[1], axes[0].low), np.full(given.shape[1], axes[0].high)
    return _search(density, axes, given)[:2]


def _log_integral(density: Density, axes: Sequence[Axis], given: Floats) -> Floats:
    """Over the axes, for each column of `given`."""
    if not axes:
        starts = range(0, given.shape[1], _CHUNK)
        return np.concatenate([density(given[:, at : at + _CHUNK]) for at in starts])
    if axes[0].is_fixed:
        fixed = np.full((given.shape[1], 1), axes[0].low)
        return _log_integral(density, axes[1:], _extended(given, fixed))
    return _search(density, axes, given)[2]


def _search(density: Density, axes: Sequence[Axis], given: Floats) -> tuple[Floats, Floats, Floats]:
    """The ends of the window on the first axis that holds the mass, and the log of that mass."""
    count = given.shape[1]
    low, high = np.full(count, float(axes[0].low)), np.full(count, float(axes[0].high))
    log_mass, unsettled = np.empty(count), np.arange(count)
    for _ in range(_MOST_PASSES):
        ends = low[unsettled], high[unsettled]
        nodes = midpoints(*ends, _SEARCH_POINTS)
        points = _extended(given[:, unsettled], nodes)
        log = _log_integral(density, axes[1:], points).reshape(nodes.shape)
        log_mass[unsettled] = logsumexp(log, axis=1) + _log_step(*ends, _SEARCH_POINTS)

        # The new window runs to the first empty node on either side, or else stays as it is.
        holds_mass = log >= log.max(axis=1, keepdims=True) - _NEGLIGIBLE
        first, from_last = holds_mass.argmax(axis=1), holds_mass[:, ::-1].argmax(axis=1)
        step = (ends[1] - ends[0]) / _SEARCH_POINTS
        low[unsettled] += step * np.maximum(first - 0.5, 0)
        high[unsettled] -= step * np.maximum(from_last - 0.5, 0)
        unsettled = unsettled[first + from_last > _SEARCH_POINTS / 2]
        if not len(unsettled):
            break
    return low, high, log_mass


def _extended(given: Floats, nodes: Floats) -> Floats:
    """Each column of `given` with each of its own nodes."""
    return np.vstack([np.repeat(given, nodes.shape[1], axis=1), nodes.ravel()])


def _log_step(low: Floats, high: Floats, count: int) -> Floats:
    return np.asarray(np.log(np.maximum(high - low, np.finfo(float).tiny) / count))
