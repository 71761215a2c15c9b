"""How well a user's cases cover a domain. Held-out errors say nothing of where there are none."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from cracktrack.bundles import Domain
from cracktrack.physics.arrays import Floats, Indices, Mask
from cracktrack_surrogates.case_table import CRACK_COLUMNS
from cracktrack_surrogates.cases import Cases, sample_cracks

_FIXED_WITHIN_MM = 1.0  # of its middle, for a coordinate that counts as never varying
_MOST_OVERHANG = 0.15  # of a range. The edge of a random sample falls a little short.
_WIDEST_GAP = 0.26  # of a range: five even levels pass
_BINS, _CASES_PER_LEVEL = 50, 3
_FEW_HELD_OUT = 30
_HOLE_SPACINGS, _NOTABLE_HOLE_SHARE = 1.5, 0.03


def with_fixed_axes(cases: Cases) -> Cases:
    """A center that hardly drifts as its crack grows would pass for a cause, so it is fixed."""
    low, high = cases.cracks.min(axis=0), cases.cracks.max(axis=0)
    is_fixed = (high - low <= 2 * _FIXED_WITHIN_MM) & [True, True, False]
    return replace(cases, cracks=np.where(is_fixed, (low + high) / 2, cases.cracks))


def extent_of(cracks: Floats) -> Domain:
    low, high = cracks.min(axis=0), cracks.max(axis=0)
    margin = np.where(low == high, _FIXED_WITHIN_MM, 0.0) * [1, 1, 0]
    x_mm, y_mm, size_mm = zip((low - margin).tolist(), (high + margin).tolist(), strict=True)
    return Domain(x_mm=x_mm, y_mm=y_mm, half_length_mm=size_mm)


def inside(domain: Domain, cracks: Floats) -> Mask:
    return np.asarray(((cracks >= domain.low) & (cracks <= domain.high)).all(axis=1))


def levels_of(values: Floats) -> Indices | None:
    """Where values gather at a few levels, as on a grid, the level of each, from 0 up."""
    if (span := np.ptp(values)) == 0:
        return np.zeros(len(values), dtype=np.intp)
    bins = np.minimum((values - values.min()) / span * _BINS, _BINS - 1).astype(np.intp)
    taken, place = np.unique(bins, return_inverse=True)
    if len(taken) > min(_BINS / 2, len(values) / _CASES_PER_LEVEL):
        return None
    return np.asarray(np.cumsum(np.diff(taken, prepend=0) > 1)[place])


def overhang_fault(domain: Domain, cracks: Floats) -> str | None:
    extent = extent_of(cracks)
    for name in CRACK_COLUMNS:
        (low, high), (least, most) = getattr(domain, name), getattr(extent, name)
        if max(least - low, high - most) > _MOST_OVERHANG * (high - low):
            return (
                f"domain.{name} is {low:g} to {high:g}, but the cases span only {least:g} to "
                f"{most:g}, and say nothing of the rest"
            )
    return None


def gap_fault(cracks: Floats) -> str | None:
    """Across a gap wider than any crack, a stringer or a gauge could change everything unseen."""
    for name, column in zip(CRACK_COLUMNS[:2], cracks.T, strict=False):
        values = np.unique(column)
        widest_mm = max(_WIDEST_GAP * np.ptp(values), cracks[:, 2].max())
        if len(wide := np.flatnonzero(np.diff(values) > widest_mm)):
            return (
                f"no case has {name} between {values[wide[0]]:g} and {values[wide[0] + 1]:g}, "
                "so a network could only guess there; add cases, or give a domain on one side of "
                "the gap, as for a bundle of one site"
            )
    return None


def few_cases(held_out: Cases) -> Iterator[str]:
    if len(held_out) < _FEW_HELD_OUT:
        yield f"The errors rest on only {len(held_out)} held-out cases, so they are rough."


def holes(domain: Domain, cracks: Floats) -> Iterator[str]:
    """Far means beyond the usual spacing, which on a grid is that along its coarsest axis."""
    span, varies = np.subtract(domain.high, domain.low), np.ptp(cracks, axis=0) > 0
    points, probes = (
        (each / span)[:, varies] for each in (cracks, sample_cracks(domain, 4000, seed=0))
    )
    steps = [np.median(np.diff(np.unique(column))) for column in points.T]
    spacing = max(*steps, len(points) ** (-1 / points.shape[1]))
    distances, _ = KDTree(points).query(probes)
    if (share := np.mean(distances > _HOLE_SPACINGS * spacing)) > _NOTABLE_HOLE_SHARE:
        yield f"About {share:.0%} of the domain is far from any case; the errors do not hold there."
