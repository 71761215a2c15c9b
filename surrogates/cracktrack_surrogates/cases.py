"""A table of solved cracks, and the choice of which cracks to solve."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cracktrack.bundles import Domain
from cracktrack.physics.arrays import Floats, Mask

# Samples overshoot the domain by this share of each range and are pulled back onto its boundary.
# A filter clips stray particles to that boundary, so the networks must hold there too.
_OVERSHOOT = 0.02


@dataclass(frozen=True)
class Cases:
    """At the reference load."""

    cracks: Floats  # (n, 3): x, y and half-length in mm
    strain_microstrain: Floats  # (n, gauges)
    stress_intensity_mpa_sqrt_m: Floats  # (n, 2): the left tip, the right tip
    healthy_microstrain: Floats  # (gauges,)

    def __len__(self) -> int:
        return len(self.cracks)

    def __getitem__(self, rows: slice | Mask) -> "Cases":
        return Cases(
            self.cracks[rows],
            self.strain_microstrain[rows],
            self.stress_intensity_mpa_sqrt_m[rows],
            self.healthy_microstrain,
        )


class Split(NamedTuple):
    training: Cases  # sets the weights
    validation: Cases  # chooses among them
    test: Cases  # only measures the result


def sample_cracks(domain: Domain, count: int, seed: int) -> Floats:
    """A scrambled Halton sequence, shape (count, 3). Any run of rows covers the domain evenly."""
    from scipy.stats import qmc  # slow to import, and `predict` has no use for it

    unit = qmc.Halton(3, seed=seed).random(count) * (1 + 2 * _OVERSHOOT) - _OVERSHOOT
    low, high = np.array(domain.low), np.array(domain.high)
    cracks: Floats = np.clip(low + unit * (high - low), low, high)
    return cracks


def joined(parts: Sequence[Cases]) -> Cases:
    return Cases(
        np.vstack([part.cracks for part in parts]),
        np.vstack([part.strain_microstrain for part in parts]),
        np.vstack([part.stress_intensity_mpa_sqrt_m for part in parts]),
        parts[0].healthy_microstrain,
    )


def split_cases(cases: Cases, share: float = 0.1) -> Split:
    """The last `share` of the rows tests, and as many before them validate.

    So the rows must be in no order but that of `sample_cracks` or of chance.
    """
    test_start = len(cases) - round(share * len(cases))
    validation_start = test_start - round(share * len(cases))
    return Split(cases[:validation_start], cases[validation_start:test_start], cases[test_start:])
