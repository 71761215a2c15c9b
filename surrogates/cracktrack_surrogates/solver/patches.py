"""How far a crack's modes move the skin at each rivet."""

from functools import cache

import numpy as np
from numpy.polynomial.legendre import leggauss

from cracktrack.physics.arrays import Floats
from cracktrack_surrogates.solver.modes import CrackModes

# A patch whose center is within this many of its widths from the crack gets the finer rule.
_NEAR_WIDTHS = 2.0
_FAR_ORDER, _NEAR_ORDER = 2, 8


def patch_means_mm(modes: CrackModes, centers_mm: Floats, patches_mm: Floats | float) -> Floats:
    """The mean y displacement over square patches: (2, patches) -> (patches, modes)."""
    crack, (x_mm, y_mm) = modes.crack, centers_mm
    patch_mm = np.broadcast_to(patches_mm, x_mm.shape)
    bottom_mm, top_mm = y_mm - patch_mm / 2, y_mm + patch_mm / 2
    integrals = _integrals(modes, x_mm, patch_mm, bottom_mm, top_mm, _FAR_ORDER)

    beyond_tip_mm = np.maximum(np.abs(x_mm - crack.x_mm) - crack.half_length_mm, 0)
    near = np.hypot(beyond_tip_mm, y_mm - crack.y_mm) < _NEAR_WIDTHS * patch_mm
    if near.any():
        # The displacement jumps across the crack, so no Gauss rule may straddle its line.
        x_mm, width_mm, bottom_mm, top_mm = np.array([x_mm, patch_mm, bottom_mm, top_mm])[:, near]
        cut_mm = np.clip(crack.y_mm, bottom_mm, top_mm)
        below = _integrals(modes, x_mm, width_mm, bottom_mm, cut_mm, _NEAR_ORDER)
        above = _integrals(modes, x_mm, width_mm, cut_mm, top_mm, _NEAR_ORDER)
        integrals[near] = below + above
    return np.asarray(integrals / patch_mm[:, np.newaxis] ** 2)


def _integrals(
    modes: CrackModes, x_mm: Floats, width_mm: Floats, bottom_mm: Floats, top_mm: Floats, order: int
) -> Floats:
    """∫∫ u_y over rectangles centered on `x_mm`, shape (rectangles, modes)."""
    across, up, weights = _unit_square_rule(order)
    width_mm, height_mm = width_mm[:, np.newaxis], (top_mm - bottom_mm)[:, np.newaxis]
    points_mm = np.array(
        [x_mm[:, np.newaxis] + width_mm * (across - 0.5), bottom_mm[:, np.newaxis] + height_mm * up]
    )
    values_mm = modes.displacement_mm(points_mm.reshape(2, -1), axis=1)
    by_rectangle = values_mm.reshape(len(x_mm), len(weights), values_mm.shape[1])
    return width_mm * height_mm * (weights @ by_rectangle)


@cache
def _unit_square_rule(order: int) -> tuple[Floats, Floats, Floats]:
    """Gauss points' x and y, and their weights, each of shape (order²,)."""
    nodes, weights = leggauss(order)
    x, y = np.meshgrid((nodes + 1) / 2, (nodes + 1) / 2)
    return x.ravel(), y.ravel(), np.outer(weights, weights).ravel() / 4
