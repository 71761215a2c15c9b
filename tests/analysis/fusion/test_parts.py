import numpy as np
import pytest
from scipy import stats

from cracktrack import tracking
from cracktrack.analysis.fusion.convergence import convergence
from cracktrack.analysis.fusion.evidence import Evidence
from cracktrack.analysis.fusion.line import Points
from cracktrack.analysis.fusion.simulation import SimulatedCracks
from cracktrack.analysis.series import size_series
from tests import exact
from tests.analysis.fusion.cases import ROWS, asset, fused
from tests.assets import model_of, normal, size_rows


def parsed(document, rows):
    model = model_of(document)
    observations = [tracking.parse_observation(model, row) for row in rows]
    return model, size_series(model, observations)


def paths_mm(source, rows):
    model, series = parsed(asset(source), rows)
    return Evidence.of(model, series).draw_mm(40_000, np.random.default_rng(0))


def cracks_of(document, rows):
    return SimulatedCracks.of(*parsed(document, rows), np.random.default_rng(0))


def test_reduced_points_keep_the_sum_of_squares_through_a_hundredfold_growth():
    rng = np.random.default_rng(0)
    elapsed = np.sort(rng.uniform(1e6, 2e6, 5000))
    ln_line = np.log(np.interp(elapsed, elapsed[[0, -1]], [1, 0.01]))
    paths = ln_line + rng.normal(0, 0.05, (3, 5000))
    found = Points.of(elapsed, [paths[:2], paths[2:]]).sum_of_squares(np.log([1, 0.01]))
    assert found == pytest.approx(np.square(paths - ln_line).sum(axis=1), rel=1e-5)


def test_evidence_has_the_stated_sizes_noise_and_correlation():
    source = {"measures": "2a", "bias_mm": -2, "noise_correlation": 0.8}
    rows = size_rows([1, 2, 3], [20, 22, 24])
    rows[1]["noise_mm"] = 3
    drawn = paths_mm(source, rows)
    assert drawn.mean(axis=0) == pytest.approx([11, 12, 13], abs=0.02)
    assert drawn.std(axis=0) == pytest.approx([0.5, 1.5, 0.5], rel=0.02)
    assert np.corrcoef(drawn.T)[0] == pytest.approx([1, 0.8, 0.64], abs=0.01)


def test_an_uncertain_bias_is_shared_along_a_path():
    drawn = paths_mm({"bias_mm": normal(0, 2)}, size_rows([1, 2], [20, 22]))
    assert np.cov(drawn.T) == pytest.approx(np.array([[5, 4], [4, 5]]), rel=0.03)


def test_an_estimate_below_its_bias_is_a_normal_cut_at_no_crack():
    drawn = paths_mm({"bias_mm": 1}, size_rows([1], [0.5]))
    expected = stats.truncnorm.ppf([0.1, 0.5, 0.9], 0.5, np.inf, loc=-0.5)
    assert np.quantile(drawn, [0.1, 0.5, 0.9]) == pytest.approx(expected, abs=0.015)


def test_simulations_follow_past_and_future_loads():
    known = {"ln_c": exact.TRUE_LN_C, "m": exact.TRUE_M}
    document = asset(growth=known, future_load={"max_stress_mpa": 70})
    change = {"cycles": 500, "load": {"max_stress_mpa": 90, "ratio": 0}}
    cracks = cracks_of(document, [change, *size_rows([1000], [15])])
    at_500 = exact.size_after_mm(500)
    at_800, at_1000 = exact.size_after_mm(np.array([300, 500]), at_500, stress_mpa=90)
    expected = [at_500, at_800, exact.size_after_mm(700, at_1000, stress_mpa=70)]
    assert [cracks.size_mm(each)[0] for each in (500, 800, 1700)] == pytest.approx(expected, 1e-4)


def test_samples_span_the_prior_until_one_crack_in_twenty_has_failed():
    prior = stats.norm(exact.TRUE_LN_C, 0.3)
    document = asset(growth={"ln_c": normal(prior.mean(), prior.std()), "m": exact.TRUE_M})
    samples = cracks_of(document, ROWS).samples(3, 5)
    end = exact.cycles_between(10, exact.CRITICAL_MM, prior.ppf(0.95))
    assert np.unique(samples.cycles) == pytest.approx([0, end / 2, end], rel=0.03)
    expected = exact.size_after_mm(samples.cycles[-1], ln_c=prior.ppf([0.1, 0.3, 0.5, 0.7, 0.9]))
    assert samples.size_mm[-5:] == pytest.approx(expected, rel=0.04)


def test_paths_that_differ_raise_the_evidence_error_and_not_r_hat():
    rng = np.random.default_rng(0)
    found = convergence(rng.normal(0, 3, 400) + rng.standard_normal((50, 4, 400)))
    assert found.r_hat < 1.005
    assert found.evidence_error == pytest.approx(3 / np.sqrt(400), rel=0.1)
    assert found.effective_draws == pytest.approx(400 * 10 / 9, rel=0.05)


@pytest.mark.parametrize("fault", ["shifted", "wider", "drifting", "stuck"])
def test_r_hat_sees_a_faulty_chain(fault):
    values = np.random.default_rng(0).standard_normal((50, 4, 30))
    if fault == "shifted":
        values[:, 0] += 1.5
    elif fault == "wider":
        values[:, 0] *= 4
    elif fault == "drifting":
        values += np.linspace(-1, 1, 50)[:, None, None]
    else:
        values[:] = values[0]
    assert 1.05 < convergence(values).r_hat < np.inf


@pytest.mark.slow
def test_stated_errors_match_the_spread_between_seeds():
    cycles = np.repeat([0, 500, 1000], 3)
    sizes_mm = exact.size_after_mm(cycles) * np.tile([0.9, 1, 1.1], 3)
    simulations = {"cycles": cycles.tolist(), "size_mm": sizes_mm.tolist()}
    document = asset({"noise_correlation": 0.8})
    stages = [fused(document, simulations=simulations, seed=seed).after for seed in range(30)]
    for figure, error in (("mean", "mean_error"), ("p05", "p05_error")):
        spread = np.std([getattr(each.rul_cycles, figure) for each in stages], ddof=1)
        stated = np.mean([getattr(each.convergence["rul_cycles"], error) for each in stages])
        assert 0.65 < stated / spread < 1.5
