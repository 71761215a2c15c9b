from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from cracktrack.analysis.papers.panel_runs import METHODS, panel_model, track
from cracktrack.analysis.papers.panel_tables import life_metrics
from cracktrack.analysis.papers.panel_truth import TrueCrack
from tests.surrogates.independent import healthy_gauges, independent_values

CRACK = TrueCrack.load()


@pytest.fixture(scope="module", params=METHODS)
def run(request):
    cycles = np.arange(0, CRACK.life_cycles, 3500)
    return track(CRACK, cycles, panel_model(request.param, 500, seed=1), [1, len(cycles)])


def test_the_true_strains_are_those_of_an_independent_solver():
    expected = independent_values("path_center")
    on_the_path = expected.cracks[:, 2] >= 10
    found = CRACK.microstrain(expected.cracks[on_the_path, 2])
    assert CRACK.gauges == tuple(healthy_gauges()["sensor"])
    assert_allclose(found, expected.strain_microstrain[on_the_path], atol=0.3)


def test_the_true_life_is_that_of_the_independent_k_stepped_cycle_by_cycle():
    expected = independent_values("path_center")
    sizes_mm = expected.cracks[:, 2]
    factors = expected.stress_intensity_mpa_sqrt_m[:, 0] * np.sqrt(1000 / sizes_mm)
    size_mm, cycles = 10.0, 0
    while size_mm < 50:
        k_range = 0.9 * np.interp(size_mm, sizes_mm, factors) * size_mm**0.5
        size_mm, cycles = size_mm + 2.382e-12 * k_range**3.2, cycles + 1
    assert CRACK.life_cycles == pytest.approx(cycles, rel=0.002)


def test_the_cloud_closes_in_on_the_crack(run):
    first, last = run.clouds.values()
    assert first.x_mm.std() > 50
    assert np.hypot(last.x_mm, last.y_mm).mean() < 15
    assert last.size_mm.mean() == pytest.approx(run.truth["size_mm"][-1], abs=3)


def test_the_metrics_score_the_mean_rul_in_percent(run):
    too_long = run.bands["rul_cycles"]._replace(mean=1.2 * run.truth["rul_cycles"])
    ph, ph_star, in_cone, ncre = life_metrics(replace(run, bands={"rul_cycles": too_long}), 0.1)
    # A fifth of the RUL is within a tenth of the life from half way on; frames are 4.7% apart.
    assert 45 < ph == ph_star <= 50
    assert (in_cone, ncre) == (0, pytest.approx(20))
