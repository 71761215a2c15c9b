"""Whether sizes grow, and whether a line in 1/a passes through them."""

from dataclasses import dataclass

import numpy as np

from cracktrack.analysis.fusion.results import Parameters
from cracktrack.physics.arrays import Floats, Indices

_STRETCHES = 5
_SIGNIFICANT_SDS = 3.0
_NOTABLE_LN_SIZE = 0.05


@dataclass(frozen=True)
class Miss:
    """A stretch of the points that lies off the line."""

    points: Indices
    ln_excess: float  # of their size over the line's


def ln_growth(cycles: Floats, size_mm: Floats) -> Floats:
    """Of the trend in ln a over the span of `cycles`, for sizes (..., points)."""
    centered = (cycles - cycles.mean()) / np.ptp(cycles)
    return np.asarray(np.log(size_mm) @ centered / np.square(centered).sum())


def ln_excess(line: Parameters, elapsed: Floats, size_mm: Floats) -> Floats:
    """Of sizes (..., points) over those of the mean line, which is positive at every point."""
    inverse = line.slope_per_mm_cycle.mean * elapsed + line.intercept_per_mm.mean
    return np.log(size_mm * np.maximum(inverse, np.finfo(float).eps))


def miss_of_samples(elapsed: Floats, excess: Floats) -> Miss | None:
    """Samples (points,) are independent, so their own spread tells the error of a mean."""
    stretches = [each for each in _stretches(elapsed) if len(each) > 1]
    errors = [excess[each].std(ddof=1) / np.sqrt(len(each)) for each in stretches]
    return _worst(stretches, excess, errors)


def miss_of_paths(elapsed: Floats, excess: Floats) -> Miss | None:
    """Estimates are not, so the error is that between paths (paths, points) of the evidence."""
    stretches = _stretches(elapsed)
    errors = [excess[:, each].mean(axis=1).std() for each in stretches]
    return _worst(stretches, excess, errors)


def _stretches(elapsed: Floats) -> list[Indices]:
    return np.array_split(np.argsort(elapsed, kind="stable"), min(_STRETCHES, len(elapsed)))


def _worst(stretches: list[Indices], excess: Floats, errors: list[float]) -> Miss | None:
    misses = [Miss(each, float(excess[..., each].mean())) for each in stretches]
    real = [
        miss
        for miss, error in zip(misses, errors, strict=True)
        if abs(miss.ln_excess) > max(_SIGNIFICANT_SDS * error, _NOTABLE_LN_SIZE)
    ]
    return max(real, key=lambda miss: abs(miss.ln_excess), default=None)
