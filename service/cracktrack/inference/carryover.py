"""Errors that carry over from one reading to the next, as AR(1) with a correlation ρ.

A reading less ρ times the one before is its *innovation*, and innovations count as independent.
Where two noises differ, their ratio times ρ would be the exact share to take off. But every wobble
in a stated noise would then pass for knowledge of the size. So the difference only widens the
innovation.
"""

import math
from typing import NamedTuple

import numpy as np

from cracktrack.physics.arrays import Floats, Mask

OUTAGE = 3.0  # times the usual interval between readings
DRIFT_RENEWED = 0.2  # by one change in the stated noise

_UNLIKE = 3.0  # a ratio of two noises
_ALIKE_PER_STEP = 6.0  # Σ 1/6k stays under 1 for 200 steps, so together they weigh as one


class Carry(NamedTuple):
    correlation: float
    lag: Floats | float = 1.0  # steps between the two readings, whose errors keep ρ to this power
    drift: Floats | float = 0.0  # a fading mean of the change in stated noise at each step
    steps: Floats | float = 0.0  # so far


def innovation_variance(sd: Floats | float, earlier_sd: Floats | float, carry: Carry) -> Floats:
    correlation, carried = carry.correlation, carry.correlation * earlier_sd
    alone = np.square(sd - carried) + 2 * sd * carried * (1 - correlation**carry.lag)
    # A noise that keeps rising leaves a term of one sign in each, which does not average away.
    alike = np.minimum(_ALIKE_PER_STEP * carry.steps, long_run_gain(correlation) ** 2)
    return np.asarray(alone + alike * np.square(correlation * carry.drift))


def are_unlike(sd: Floats | float, earlier_sd: Floats | float) -> Mask:
    """The coarser would drown the finer, so the later counts by itself, with `long_run_gain`."""
    return np.asarray(np.maximum(sd, earlier_sd) > _UNLIKE * np.minimum(sd, earlier_sd))


def lag_across(gap_cycles: Floats | float, usual_cycles: float) -> Floats:
    """One step, unless it is an outage: an error may well fade while nobody reads it."""
    steps = np.asarray(gap_cycles) / max(usual_cycles, 1e-9)
    return np.where(steps > OUTAGE, steps, 1.0)


def long_run_gain(correlation: float) -> float:
    """Many such readings are worth as many independent ones that are this much noisier."""
    return math.sqrt((1 + correlation) / (1 - correlation))
