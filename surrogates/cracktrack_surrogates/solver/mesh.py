"""A rectangular mesh of the skin that follows every rivet patch and coarsens away from them."""

from itertools import pairwise

import numpy as np
from scipy.integrate import cumulative_trapezoid
from skfem import MeshQuad

from cracktrack.physics.arrays import Floats
from cracktrack_surrogates.panel import Panel

# Elements along the skin's shorter side, at the least.
_LEAST_ELEMENTS = 16
_AT_GAUGES = 0.2  # of the largest element, or of the distance to a rivet
_THINNEST = 0.01  # of a patch. Sides of two patches that are nearer than this share a line.


def skin_mesh(panel: Panel, refinement: float) -> MeshQuad:
    """At a refinement of 1 a patch is one element; at 2 all elements are about half that size."""
    skin, patches_mm, (x_mm, y_mm) = panel.skin, panel.rivet_patches_mm, panel.rivet_centers_mm
    # A crack's field varies along an edge over about its distance from that edge.
    largest_mm = min(*panel.clearance_mm, min(skin.width_mm, skin.height_mm) / _LEAST_ELEMENTS)
    at_gauges = _sizes_at_gauges(panel, largest_mm)
    return MeshQuad.init_tensor(
        _grid_lines(skin.width_mm, x_mm, patches_mm, at_gauges[[0, 2]], largest_mm, refinement),
        _grid_lines(skin.height_mm, y_mm, patches_mm, at_gauges[[1, 2]], largest_mm, refinement),
    )


def _sizes_at_gauges(panel: Panel, largest_mm: float) -> Floats:
    """x, y and the elements' size at each gauge on the skin, shape (3, gauges).

    Such a gauge reads the mesh's own strain, which converges slowly, most of all beside a rivet.
    """
    rows = []
    for gauge in (each for each in panel.gauges if each.on == "skin"):
        to_rivets_mm = np.hypot(*(panel.rivet_centers_mm - [[gauge.x_mm], [gauge.y_mm]]))
        near_mm = np.maximum(to_rivets_mm, panel.rivet_patches_mm).min(initial=np.inf)
        rows.append((gauge.x_mm, gauge.y_mm, _AT_GAUGES * min(largest_mm, near_mm)))
    return np.reshape(rows, (-1, 3)).T


def _grid_lines(
    length_mm: float,
    centers_mm: Floats,
    patches_mm: Floats,
    at_gauges: Floats,
    largest_mm: float,
    refinement: float,
) -> Floats:
    """Lines on both sides of each patch, and spaced between them by the distance from one."""
    patch_mm = patches_mm.min(initial=np.inf)
    sides_mm = np.unique([centers_mm - patches_mm / 2, centers_mm + patches_mm / 2])
    sides_mm = sides_mm[np.diff(sides_mm, prepend=-np.inf) > _THINNEST * patch_mm]
    lines_mm = [-length_mm / 2]
    for start_mm, stop_mm in pairwise([-length_mm / 2, *sides_mm, length_mm / 2]):
        along_mm = np.linspace(start_mm, stop_mm, 200)
        distance_mm = np.abs(np.subtract.outer(along_mm, sides_mm)).min(axis=1, initial=np.inf)
        by_gauges_mm = at_gauges[1] + np.abs(np.subtract.outer(along_mm, at_gauges[0])) / 2
        limit_mm = by_gauges_mm.min(axis=1, initial=largest_mm)
        size_mm = np.minimum(patch_mm + distance_mm / 2, limit_mm) / refinement
        elements = cumulative_trapezoid(1 / size_mm, along_mm, initial=0)
        steps = np.linspace(0, elements[-1], int(np.ceil(elements[-1])) + 1)
        lines_mm.extend(np.interp(steps[1:], elements, along_mm))
    return np.array(lines_mm)
