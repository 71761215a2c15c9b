"""The smallest crack that one frame of strains shows, wherever it lies.

The test is the chi-square of a frame against the healthy panel. A crack makes it noncentral, by
the squared length of the crack's whitened signal.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.stats import chi2, ncx2

from cracktrack.bundles import Bundle
from cracktrack.physics.arrays import Floats
from cracktrack.tracking.source_definitions import StrainSourceDefinition

FALSE_ALARMS, DETECTION = 0.01, 0.9
LOAD_SD: float = StrainSourceDefinition.model_fields["load_sd"].default
OFFSET_SD_MICROSTRAIN: float = StrainSourceDefinition.model_fields["offset_sd_microstrain"].default

_COLUMNS, _ROWS, _SIZES = 90, 60, 40


class DetectionMap(NamedTuple):
    x_mm: Floats
    y_mm: Floats
    half_length_mm: Floats  # (y, x); infinite where no crack of the domain is detected


def detection_map(bundle: Bundle, noise_microstrain: float) -> DetectionMap:
    domain = bundle.manifest.domain
    x_mm, y_mm = np.linspace(*domain.x_mm, _COLUMNS), np.linspace(*domain.y_mm, _ROWS)
    centers_mm = np.stack(np.meshgrid(x_mm, y_mm), axis=-1).reshape(-1, 2)
    sizes_mm = detectable_mm(bundle, centers_mm, noise_microstrain)
    return DetectionMap(x_mm, y_mm, sizes_mm.reshape(_ROWS, _COLUMNS))


def detectable_mm(bundle: Bundle, centers_mm: Floats, noise_microstrain: float) -> Floats:
    """The size from which every larger crack is detected: (n, 2) -> (n,)."""
    sizes_mm = np.geomspace(*bundle.manifest.domain.half_length_mm, _SIZES)
    strength = np.array([_strength(bundle, centers_mm, a, noise_microstrain) for a in sizes_mm])
    is_missed = strength < 1
    last = np.where(is_missed.any(axis=0), _SIZES - 1 - is_missed[::-1].argmax(axis=0), 0)
    below, columns = np.minimum(last, _SIZES - 2), np.arange(len(centers_mm))
    low, high = strength[below, columns], strength[below + 1, columns]
    share = np.clip((1 - low) / np.maximum(high - low, 1e-12), 0, 1)
    found_mm = sizes_mm[below] + share * (sizes_mm[below + 1] - sizes_mm[below])
    return np.where(is_missed[-1], np.inf, found_mm)


def _strength(bundle: Bundle, centers_mm: Floats, size_mm: float, noise: float) -> Floats:
    """The whitened signal's length over the least that is detected."""
    healthy = np.array([gauge.healthy_microstrain for gauge in bundle.manifest.gauges])
    # The networks' own error must not pass for a signal.
    own = np.diag(noise**2 + bundle.strain_error_microstrain(size_mm) ** 2)
    covariance = own + LOAD_SD**2 * np.outer(healthy, healthy) + OFFSET_SD_MICROSTRAIN**2
    cracks = np.column_stack([centers_mm, np.full(len(centers_mm), size_mm)])
    signal = bundle.strain_microstrain(cracks) - healthy
    noncentrality = np.sum(signal @ np.linalg.inv(covariance) * signal, axis=1)
    return np.asarray(np.sqrt(noncentrality / _least_noncentrality(len(healthy))))


@cache
def _least_noncentrality(gauges: int) -> float:
    threshold = chi2.isf(FALSE_ALARMS, gauges)
    return float(brentq(lambda each: ncx2.sf(threshold, gauges, each) - DETECTION, 1, 1e3))
