"""Groups particles by the peak of the position density that they lie under."""

from functools import cache

import numpy as np

from cracktrack.inference.cloud import Cloud
from cracktrack.physics.arrays import Floats, Indices
from cracktrack.physics.panel import Panel

_BINS = (24, 36)  # along y, along x
_SMOOTHING_BINS = 1.5  # peaks nearer than a tenth of the domain are one mode


def position_modes(cloud: Cloud, x_mm: Floats, y_mm: Floats, weights: Floats) -> Indices:
    """A label from 0 up for each particle. Where a crack has no position there is one mode."""
    panel = cloud.model.structure
    if not isinstance(panel, Panel):
        return np.zeros(len(weights), dtype=np.intp)
    rows, columns = _BINS
    cell = _bin(y_mm, panel.y_range_mm, rows) * columns + _bin(x_mm, panel.x_range_mm, columns)
    mass = np.bincount(cell, weights, rows * columns).astype(float).reshape(_BINS)
    peak = _peaks(_smoothing(rows) @ mass @ _smoothing(columns))[cell]
    return np.asarray(np.cumsum(np.bincount(peak) > 0, dtype=np.intp)[peak] - 1)


@cache
def _smoothing(bins: int) -> Floats:
    """A Gaussian kernel as a matrix, cut at four standard deviations."""
    apart = np.subtract.outer(np.arange(bins), np.arange(bins)) / _SMOOTHING_BINS
    return np.where(np.abs(apart) <= 4, np.exp(-np.square(apart) / 2), 0.0)


@cache
def _neighbors(rows: int, columns: int) -> Indices:
    """Of each cell and itself, flattened, shape (cells, 9). Beyond the edge is the edge again."""
    cells = np.pad(np.arange(rows * columns).reshape(rows, columns), 1, mode="edge")
    return np.lib.stride_tricks.sliding_window_view(cells, (3, 3)).reshape(-1, 9)


def _bin(values: Floats, bounds: tuple[float, float], bins: int) -> Indices:
    low, high = bounds
    return np.asarray(((values - low) * (bins / (high - low))).clip(0, bins - 1), dtype=np.intp)


def _peaks(density: Floats) -> Indices:
    """For each cell, flattened, the cell that steepest ascent ends in."""
    neighbors = _neighbors(*density.shape)
    uphill: Indices = neighbors[np.arange(density.size), density.take(neighbors).argmax(axis=1)]
    for _ in range(density.size.bit_length()):  # each pass doubles the steps taken
        uphill = uphill[uphill]
    return uphill
