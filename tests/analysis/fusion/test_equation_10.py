"""`fuse` against brute force, where the hyperpriors and the evidence's correlation all matter."""

import numpy as np
import pytest

from tests.analysis.fusion import brute_force
from tests.analysis.fusion.cases import asset, fused

SIMULATIONS = {"cycles": [0, 0, 400, 400, 800, 800], "size_mm": [9.5, 10.6, 10.4, 12, 12.1, 13.9]}
CONSTANTS = {
    "mean": [-1.5e-5, 0.095],
    "mean_precision": [[1.5e10, 6e6], [6e6, 1.5e4]],
    "wishart_scale": [[4e9, -2e6], [-2e6, 6e3]],
    "wishart_dof": 4,
    "tau_shape": 3,
    "tau_rate": 0.02,
}
CYCLES, MEANS_MM, SDS_MM, CORRELATION = (900, 1200), (16, 21), (2, 3), 0.7
FAILURE_MM = 25


@pytest.fixture(scope="module")
def fusion():
    document = asset(
        {"noise_correlation": CORRELATION},
        failure={"size_mm": FAILURE_MM, "toughness_mpa_sqrt_m": None},
    )
    rows = [
        {"cycles": cycles, "size_mm": mean, "noise_mm": sd}
        for cycles, mean, sd in zip(CYCLES, MEANS_MM, SDS_MM, strict=True)
    ]
    settings = {"simulations": SIMULATIONS, "hyperparameters": CONSTANTS}
    return fused(document, rows, evidence_paths=4000, draws=20, **settings)


@pytest.fixture(scope="module")
def hyper():
    return brute_force.hyper_level(CONSTANTS)


@pytest.fixture(scope="module")
def masses(hyper):
    before = brute_force.before(SIMULATIONS, CONSTANTS, hyper)
    after, noisy = brute_force.after(before, CYCLES, MEANS_MM, SDS_MM, CORRELATION)
    return {"before": before, "after": after, "noisy": noisy}


def gaps_in_sds(stage, mass):
    """Of the mean and the sd of each parameter."""
    grids = {
        "slope_per_mm_cycle": brute_force.SLOPES[:, None],
        "intercept_per_mm": brute_force.INTERCEPTS[:, None],
        "tau": brute_force.TAUS,
    }
    gaps = []
    for name, values in grids.items():
        found, (mean, sd) = getattr(stage.parameters, name), brute_force.moments(mass, values)
        gaps.append([(found.mean - mean) / sd, (found.sd - sd) / sd])
    return np.abs(gaps)


@pytest.mark.parametrize("stage", ["before", "after"])
@pytest.mark.slow
def test_parameters_match_brute_force(fusion, masses, stage):
    assert gaps_in_sds(getattr(fusion, stage), masses[stage]).max() < 0.04


def test_the_answer_is_not_that_of_a_noisy_reading_likelihood(fusion, masses):
    assert gaps_in_sds(fusion.after, masses["noisy"]).max() > 0.3


@pytest.mark.parametrize("stage", ["before", "after"])
def test_the_hyper_level_matches_brute_force(fusion, masses, hyper, stage):
    level, on_theta = getattr(fusion, stage).hyper_level, masses[stage].sum(axis=1)
    found = [level.mean_slope, level.mean_intercept, level.slope_precision]
    found += [level.cross_precision, level.cross_precision, level.intercept_precision]
    expected = [*(on_theta @ hyper.mean), *(on_theta @ hyper.precision)]
    for summary, mean in zip(found, expected, strict=True):
        assert summary.mean == pytest.approx(mean, abs=0.07 * summary.sd)


def test_rul_and_bands_match_brute_force(fusion, masses):
    def failed_by(cycles, size_mm=FAILURE_MM):
        return brute_force.failure_probability(masses["after"], cycles, size_mm)

    rul, point = fusion.after.rul_cycles, fusion.after.bands[8]
    failed = [failed_by(fusion.cycles + each) for each in (rul.p05, rul.p50, rul.p95)]
    assert failed == pytest.approx([0.05, 0.5, 0.95], abs=0.01)
    larger = [failed_by(point.cycles, each) for each in (point.size_mm.p05, point.size_mm.p95)]
    assert larger == pytest.approx([0.95, 0.05], abs=0.01)
    later = fusion.after.bands[20]
    assert later.failure_probability == pytest.approx(failed_by(later.cycles), abs=0.015)
