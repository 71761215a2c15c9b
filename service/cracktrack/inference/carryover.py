"""Errors that carry over from one reading to the next, as AR(1) with a correlation ρ.

A reading less ρ times the one before is its *innovation*, and innovations count as independent.
Where two noises differ, their ratio times ρ would be the exact share to take off. But every wobble
in a stated noise would then pass for knowledge of the size. So the difference only widens the
innovation.
"""

import math
from typing import NamedTuple

import numpy as np

from cracktrack.physics.arrays import Floats

OUTAGE = 3.0  # times the usual interval between readings


class Carry(NamedTuple):
    correlation: float
    lag: float  # in steps


def innovation_variance(
    sd: Floats | float, earlier_sd: Floats | float, correlation: float, lag: Floats | float
) -> Floats:
    """The two readings are `lag` steps apart, so their errors keep ρ to that power."""
    carried = correlation * earlier_sd
    return np.asarray(np.square(sd - carried) + 2 * sd * carried * (1 - correlation**lag))


def lag_across(gap_cycles: Floats | float, usual_cycles: float) -> Floats:
    """One step, unless it is an outage: an error may well fade while nobody reads it."""
    steps = np.asarray(gap_cycles) / max(usual_cycles, 1e-9)
    return np.where(steps > OUTAGE, steps, 1.0)


def long_run_gain(correlation: float) -> float:
    """Many such readings are worth as many independent ones that are this much noisier."""
    return math.sqrt((1 + correlation) / (1 - correlation))
