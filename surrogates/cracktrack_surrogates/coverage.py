"""How well a user's cases cover a domain. Held-out errors say nothing of where there are none."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from cracktrack.bundles import Domain
from cracktrack.physics.arrays import Floats, Mask
from cracktrack_surrogates.case_table import CRACK_COLUMNS
from cracktrack_surrogates.cases import LEAST_SITES, Cases, sample_cracks

_FIXED_WITHIN_MM = 1.0  # about a coordinate that never varies
_MOST_OVERHANG = 0.15  # of a range. The edge of a random sample falls a little short.
_FEW_HELD_OUT = 30
_HOLE_SPACINGS, _NOTABLE_HOLE_SHARE = 1.5, 0.03


def extent_of(cracks: Floats) -> Domain:
    low, high = cracks.min(axis=0), cracks.max(axis=0)
    margin = np.where(low == high, _FIXED_WITHIN_MM, 0.0) * [1, 1, 0]
    x_mm, y_mm, size_mm = zip((low - margin).tolist(), (high + margin).tolist(), strict=True)
    return Domain(x_mm=x_mm, y_mm=y_mm, half_length_mm=size_mm)


def inside(domain: Domain, cracks: Floats) -> Mask:
    return np.asarray(((cracks >= domain.low) & (cracks <= domain.high)).all(axis=1))


def overhang_fault(domain: Domain, cracks: Floats) -> str | None:
    extent = extent_of(cracks)
    for name in CRACK_COLUMNS:
        (low, high), (least, most) = getattr(domain, name), getattr(extent, name)
        if max(least - low, high - most) > _MOST_OVERHANG * (high - low):
            return (
                f"domain.{name} is {low:g} to {high:g}, but the cases span only {least:g} to "
                f"{most:g}; a network knows nothing beyond its cases"
            )
    return None


def cautions(domain: Domain, all_cracks: Floats, held_out: Cases) -> Iterator[str]:
    if len(held_out) < _FEW_HELD_OUT:
        yield f"The errors rest on only {len(held_out)} held-out cases, so they are rough."
    if 1 < (sites := len(np.unique(all_cracks[:, :2], axis=0))) < LEAST_SITES:
        yield (
            f"The cracks have only {sites} centers, so the errors hold at those and not between "
            "them. Give each asset the position of its crack."
        )
    elif sites > 1 and (share := _share_in_holes(domain, all_cracks)) > _NOTABLE_HOLE_SHARE:
        yield (
            f"About {share:.0%} of the domain is far from any case, and the errors do not hold "
            "there. Add cases, or narrow the domain."
        )


def _share_in_holes(domain: Domain, cracks: Floats) -> float:
    """Far means beyond the usual spacing, which on a grid is that along its coarsest axis."""
    span = np.subtract(domain.high, domain.low)
    varies = np.ptp(cracks, axis=0) > 0
    points, probes = (
        (each / span)[:, varies] for each in (cracks, sample_cracks(domain, 4000, seed=0))
    )
    steps = [np.median(np.diff(np.unique(column))) for column in points.T]
    spacing = max(*steps, len(points) ** (-1 / points.shape[1]))
    distances, _ = KDTree(points).query(probes)
    return float(np.mean(distances > _HOLE_SPACINGS * spacing))
