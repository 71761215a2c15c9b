"""Coppe's update: Bayes' rule on the growth from one inspection to the next.

An inspection's error is uniform, so that of an increment, a difference of two, is triangular. A
bias cancels in it. The size that the increment grew from is uniform about its own reading.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from cracktrack.analysis.fits.law import Law, creeping_size_mm
from cracktrack.analysis.fits.posterior import Posterior
from cracktrack.analysis.fits.priors import axis_of
from cracktrack.analysis.fits.problem import Problem
from cracktrack.analysis.fits.quadrature import lay_grid, midpoints
from cracktrack.physics.arrays import Floats, Indices
from cracktrack.tracking.validation import InvalidInputError

_USUAL_INCREMENTS, _MOST_INCREMENTS = 20, 100
_STARTS = 7  # nodes for the size that an increment grew from
_SMALLEST_START = 0.1  # of the grid's smallest size
# One increment beyond the triangle would rule the truth out, and normal noise makes 1 in 70 so.
_NORMAL_SHARE = 0.01


@dataclass(frozen=True)
class Inspections:
    exposure: Floats
    size_mm: Floats  # a
    half_width_mm: Floats  # of the uniform error in a


def inspected(cycles: Floats, every_cycles: float | None) -> Indices:
    """The readings nearest to even steps back from the last one."""
    history = float(np.ptp(cycles))
    step = history / _USUAL_INCREMENTS if every_cycles is None else every_cycles
    counts = np.unique(cycles)
    steps = np.round((cycles[-1] - counts) / step)
    off_step = np.abs(cycles[-1] - counts - steps * step)
    by_nearness = np.argsort(off_step, kind="stable")
    nearest = counts[by_nearness[np.unique(steps[by_nearness], return_index=True)[1]]][::-1]
    if not 1 <= len(nearest) - 1 <= _MOST_INCREMENTS:
        reason = (
            f"should give from 1 to {_MOST_INCREMENTS} increments over the readings' "
            f"{history:.15g} cycles, got {len(nearest) - 1}"
        )
        raise InvalidInputError.at("every_cycles", reason)
    return np.searchsorted(cycles, nearest, side="right") - 1


def increment_posterior(problem: Problem, inspections: Inspections, grid_points: int) -> Posterior:
    priors = problem.priors
    m, ln_c = priors.marginals["m"], priors.marginals["ln_c"]
    measured_mm = np.diff(inspections.size_mm)[:, np.newaxis, np.newaxis]
    half_width_mm = inspections.half_width_mm[:, np.newaxis, np.newaxis]

    def log_density(points: Floats) -> Floats:
        grown_mm = _grown_mm(problem.law, inspections, m.value(points[0]), ln_c.value(points[1]))
        log = log_error_density(measured_mm - grown_mm, half_width_mm[:-1], half_width_mm[1:])
        return np.asarray(priors.growth_log_density(*points) + logsumexp(log, axis=1).sum(axis=0))

    axes = [axis_of(m, grid_points), axis_of(ln_c, grid_points)]
    return Posterior.of(priors, lay_grid(log_density, axes))


def log_error_density(error_mm: Floats, first_mm: Floats, second_mm: Floats) -> Floats:
    """Of the difference of two uniform errors of these half-widths: a triangle if they match."""
    overlap_mm = np.clip(
        first_mm + second_mm - np.abs(error_mm), 0, 2 * np.minimum(first_mm, second_mm)
    )
    bounded = (1 - _NORMAL_SHARE) * overlap_mm / (4 * first_mm * second_mm)
    variance = (first_mm**2 + second_mm**2) / 3
    log_normal = (
        math.log(_NORMAL_SHARE) - (error_mm**2 / variance + np.log(2 * np.pi * variance)) / 2
    )
    with np.errstate(divide="ignore"):
        return np.asarray(np.logaddexp(np.log(bounded), log_normal))


def _grown_mm(law: Law, inspections: Inspections, m: Floats, ln_c: Floats) -> Floats:
    """Over each increment, from each size that it may have begun at: (increments, starts, n)."""
    size_mm, half_width_mm = inspections.size_mm[:-1], inspections.half_width_mm[:-1]
    smallest_mm, largest_mm = np.exp(law.ln_edges[[0, -1]])
    starts_mm = midpoints(size_mm - half_width_mm, size_mm + half_width_mm, _STARTS).reshape(-1, 1)
    starts_mm = np.clip(starts_mm, _SMALLEST_START * smallest_mm, largest_mm)

    paths = law.paths(m, ln_c, np.full(len(m), starts_mm.min()))
    between = law.scale.reference_cycles(np.diff(inspections.exposure, axis=0), m)
    cycles = paths.cycles_to(starts_mm) + np.repeat(between, _STARTS, axis=0)
    return (creeping_size_mm(paths, cycles) - starts_mm).reshape(-1, _STARTS, len(m))
