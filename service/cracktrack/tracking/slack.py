"""Tells a gauge that reads nothing from one whose strain the cold has cancelled."""

import numpy as np

from cracktrack.inference.outliers import silent_gauges
from cracktrack.physics.arrays import Floats, Mask


def slack_gauges(
    microstrain: Floats, of_load: Floats, noise_microstrain: float, *, has_temperature: bool
) -> Mask:
    """Those with no value, or with none of the strain that load and temperature must cause.

    The thermal strain is read off the gauges that are surely alive, so it needs no coefficient,
    and dead gauges cannot vouch for each other.
    """
    silent = silent_gauges(microstrain, of_load, noise_microstrain)
    if not has_temperature or silent.all():
        return silent
    thermal = np.quantile((microstrain - of_load)[~silent], 0.5, method="lower")  # no sum overflows
    return silent & silent_gauges(microstrain, of_load + thermal, noise_microstrain)
