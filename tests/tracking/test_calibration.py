import numpy as np
import pytest
from scipy import stats

from benchmarks.size_calibration import misses, models

RUNS = 200


@pytest.mark.parametrize("label", ["no fleet", "fleet"])
@pytest.mark.slow
def test_truth_from_the_prior_falls_in_each_tail_one_time_in_twenty(label):
    model = models(particles=500)[label]
    counts = np.sum([misses(model, seed) for seed in range(RUNS)], axis=0)
    fewest, most = stats.binom(RUNS, 0.05).interval(0.998)
    assert np.all((counts >= fewest) & (counts <= most)), counts
