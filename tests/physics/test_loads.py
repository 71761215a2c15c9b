import numpy as np
import pytest

from cracktrack.physics.exposure import ExposureScale
from cracktrack.physics.loads import CyclicLoad


@pytest.mark.parametrize(("ratio", "expected"), [(0.0, 100), (0.25, 75), (-1.0, 100)])
def test_only_the_tensile_part_of_a_cycle_counts(ratio, expected):
    assert CyclicLoad(100, ratio).range == expected


def test_exposure_to_mixed_loads_is_their_sum_at_each_exponent():
    scale = ExposureScale(50.0, np.linspace(2, 5, 33))
    blocks = [(1000, 50.0), (30, 120.0), (40_000, 20.0)]
    exposure = sum(scale.of(cycles, CyclicLoad(peak, 0)) for cycles, peak in blocks)
    m = np.random.default_rng(0).uniform(2, 5, 100)
    expected = sum(cycles * (peak / 50) ** m for cycles, peak in blocks)
    assert scale.reference_cycles(exposure, m) == pytest.approx(expected, rel=1e-3)
