"""Readings that no fit should be given: wild ones, too few, or of a crack that did not grow."""

import math

import numpy as np

from cracktrack.analysis.fits.noise import Noise
from cracktrack.analysis.series import SizeSeries
from cracktrack.inference.spikes import Sizes, spikes
from cracktrack.physics.arrays import Floats, Mask
from cracktrack.tracking.validation import InvalidInputError

_FEWEST_COUNTS = 3
_SPIKE_SDS = 4.25  # on each of two readings, which makes six of their difference
_CLEAR_GROWTH = 2.0  # standard errors
_LARGEST_READING_MM = 1e6
_LONGEST_RUN = 3
_MOST_HUDDLED, _MOST_HUDDLED_SHARE = 200, 0.25
_FALLS = (
    "the readings fall by far more than their noise, which a crack cannot do; check their order "
    "and their unit, and fit each specimen and each repair by itself"
)


def wild_readings(series: SizeSeries, noise: Noise) -> Mask:
    """Short runs of spikes, which are cheap to find, and then any others, as near an end."""
    noise_mm, wild = noise.largest_mm * noise.relative_sd, series.reading_mm > _LARGEST_READING_MM
    for stride in range(1, _LONGEST_RUN + 1):
        for at in (slice(first, None, stride) for first in range(stride)):
            wild[at] |= _lone_spikes(series.reading_mm[at], noise_mm[at])
    rest = Sizes(series.cycles, series.reading_mm, noise_mm).only(~wild)
    if len(rest.cycles) > _FEWEST_COUNTS:
        most = min(int(_MOST_HUDDLED_SHARE * len(rest.cycles)), _MOST_HUDDLED)
        if (huddled := spikes(rest, most + 1)).sum() > most:
            raise InvalidInputError.at("observations", _FALLS)
        wild[~wild] = huddled
    return wild


def _lone_spikes(reading_mm: Floats, noise_mm: Floats) -> Mask:
    """A reading far above the one before it and the two after, or the same the other way up.

    A crack cannot shrink, so this needs no fit, and steep growth does not set it off.
    """
    least_mm, most_mm = reading_mm - _SPIKE_SDS * noise_mm, reading_mm + _SPIKE_SDS * noise_mm
    most_around = np.concatenate([[-np.inf], most_mm, [np.inf, np.inf]])
    least_around = np.concatenate([[-np.inf, -np.inf], least_mm, [np.inf]])
    too_high = least_mm > np.max([most_around[:-3], most_around[2:-1], most_around[3:]], axis=0)
    too_low = most_mm < np.min([least_around[:-3], least_around[1:-2], least_around[3:]], axis=0)
    return np.asarray(too_high | too_low)


def refuse_too_few(
    series: SizeSeries, fewest: int = _FEWEST_COUNTS, purpose: str = "a fit"
) -> None:
    counts = len(np.unique(series.cycles))
    if counts < fewest:
        reason = f"too few readings: {purpose} needs sizes at {fewest} cycle counts, got {counts}"
        raise InvalidInputError.at("observations", reason)


def refuse_no_growth(series: SizeSeries, noise: Noise) -> None:
    """By the rise of a straight line through the readings, against its standard error."""
    share = (series.cycles - series.cycles[0]) / np.ptp(series.cycles)
    white = noise.whitened(np.column_stack([np.ones_like(share), share, series.reading_mm]))
    triangle = np.asarray(np.linalg.qr(white, mode="r"))
    rise_mm = float(triangle[1, 2] / triangle[1, 1])
    # Steep growth strays far from a line, so the residuals may overstate the noise.
    level_mm = min(abs(triangle[2, 2]) / math.sqrt(len(series) - 2), noise.largest_mm)
    error_mm = float(level_mm / abs(triangle[1, 1]))
    if rise_mm < -_SPIKE_SDS * error_mm - 1e-9 * series.reading_mm.max():
        raise InvalidInputError.at("observations", _FALLS)
    if rise_mm <= _CLEAR_GROWTH * error_mm + 1e-9 * series.reading_mm.max():
        reason = (
            f"the crack did not grow measurably: from {series.cycles[0]:.15g} to "
            f"{series.cycles[-1]:.15g} cycles the readings change by {round(rise_mm, 9):+z.3g} ± "
            f"{round(error_mm, 9):.2g} mm, so there is no rate to fit"
        )
        raise InvalidInputError.at("observations", reason)
