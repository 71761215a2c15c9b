from collections import Counter

import numpy as np
import pytest
import rainflow

from cracktrack.physics.counting import LONGEST_RESIDUAL, count, half_cycles, tallied


def ranges_in(pieces):
    residual, found = (), Counter()
    for piece in pieces:
        closed, residual = count(residual, list(piece))
        for size, number in zip(closed.ranges, closed.counts, strict=True):
            found[round(size, 6)] += number
    for size in half_cycles(residual).ranges:
        found[round(size, 6)] += 0.5
    return found


@pytest.mark.parametrize("pieces", range(1, 10))
def test_the_example_of_astm_e1049(pieces):
    series = np.array([-2, 1, -3, 5, -1, 3, -4, 4, -2]) + 10.0  # all in tension
    assert ranges_in(np.array_split(series, pieces)) == {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}


def test_any_cutting_counts_what_the_whole_series_holds():
    rng = np.random.default_rng(0)
    for _ in range(200):
        series = rng.integers(1, 7, 40).astype(float)  # with many ties and plateaus
        cuts = np.unique(rng.integers(1, 40, rng.integers(1, 60)))
        assert ranges_in(np.split(series, cuts)) == dict(rainflow.count_cycles(series))


def test_compression_does_not_count():
    assert ranges_in([[-9, -1, -9, 4, -9]]) == {4: 1}


def test_a_steady_vibration_leaves_a_short_residual():
    assert len(count((), [1.0, 5.0] * 2000).residual) == 2


def test_a_dying_vibration_leaves_a_bounded_residual_and_loses_nothing():
    series = 10 + 5 * (-0.999) ** np.arange(3000)
    assert len(count((), series.tolist()).residual) <= LONGEST_RESIDUAL
    damage = sum(n * size**3 for size, n in ranges_in(np.split(series, 3)).items())
    assert damage == pytest.approx(np.sum(np.abs(np.diff(series)) ** 3) / 2, rel=1e-4)


@pytest.mark.parametrize("m", [2, 3, 5])
def test_a_tally_is_short_and_does_the_same_damage(m):
    levels = count((), np.random.default_rng(0).normal(60, 20, 30_000).tolist()).closed
    tally = tallied(levels, 50.0)
    assert len(tally.counts) < len(levels.counts) / 20
    assert tally.counts @ tally.ranges**m == pytest.approx(levels.counts @ levels.ranges**m, 5e-3)
