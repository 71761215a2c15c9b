"""Rainflow counting (ASTM E1049) of a load series that arrives in pieces."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import rainflow

from cracktrack.physics.arrays import Floats
from cracktrack.physics.loads import TYPICAL_M, Levels, ln_opening

LONGEST_RESIDUAL = 1000  # reversals; only a vibration that dies away leaves so many open
_BIN = 0.1, 0.25  # of a tally, in ln range and in ln(1 − R)
_BINS = (-50, 25), (-16, 0)  # the first and the last; ranges are counted from a usual one


class Count(NamedTuple):
    closed: Levels  # cycles and half cycles that no later sample can change
    residual: tuple[float, ...]  # the reversals that are still open, then the last sample


def count(residual: Sequence[float], samples: Sequence[float]) -> Count:
    """Go on counting where an earlier piece left its residual."""
    # The library drops the second of just two samples; repeating the last changes no count.
    series = [*residual, *samples, samples[-1]]
    found = [(series[i], series[j], n) for _, _, n, i, j in rainflow.extract_cycles(series)]
    # It ends by giving out what is open as half cycles, in ever smaller ranges. Those that it
    # gave out earlier, for holding the starting point, were each followed by no smaller a range.
    halves = [each for each in found if each[2] < 1 and each[0] != each[1]]
    ranges = [abs(end - start) for start, end, _ in halves]
    first_open = len(halves) - 1
    while first_open > 0 and ranges[first_open - 1] > ranges[first_open]:
        first_open -= 1
    closed = [each for each in found if each[2] == 1] + halves[:first_open]
    reversals = [*(start for start, _, _ in halves[first_open:]), series[-1]]
    while len(reversals) > LONGEST_RESIDUAL:  # the smallest are closed ahead of time
        closed.append((reversals.pop(-3), reversals.pop(-2), 1.0))
    return Count(_levels(*np.reshape(closed, (-1, 3)).T), tuple(reversals))


def half_cycles(residual: Sequence[float]) -> Levels:
    """What the standard makes of the residual when a series ends."""
    reversals = np.array(residual, dtype=float)
    return _levels(reversals[:-1], reversals[1:], np.full(len(reversals[1:]), 0.5))


def tallied(levels: Levels, usual_range: float) -> Levels:
    """Like cycles as one level that does their damage, so that any number take bounded room."""
    ranges, openings = levels.ranges, ln_opening(levels.ratios, 0.0)
    bins = [
        np.clip(np.round(values / width), *ends)
        for values, width, ends in zip(
            (np.log(ranges / usual_range), openings), _BIN, _BINS, strict=True
        )
    ]
    _, which = np.unique(bins[0] + 1j * bins[1], return_inverse=True)
    damages = levels.counts * ranges**TYPICAL_M
    counts, damage, by_opening = (
        np.bincount(which, each).astype(float)
        for each in (levels.counts, damages, damages * openings)
    )
    opening = np.exp(by_opening / damage)
    return Levels((damage / counts) ** (1 / TYPICAL_M) / opening, 1 - opening, counts)


def _levels(starts: Floats, ends: Floats, counts: Floats) -> Levels:
    """Without the cycles that never open the crack, or are only rounding."""
    peaks, valleys = np.maximum(starts, ends), np.maximum(np.minimum(starts, ends), 0.0)
    opens = peaks - valleys > 1e-12 * np.maximum(peaks, 1e-12)
    return Levels(peaks[opens], valleys[opens] / peaks[opens], counts[opens])
