"""Least squares against SciPy's `curve_fit` on the closed form, and against the truth."""

import numpy as np
import pytest
from scipy.optimize import curve_fit

from cracktrack.analysis.fits import filtered_bayes, least_squares
from tests.analysis.fits.cases import CYCLES, asset, codes, fit, log_of, noisy_mm
from tests.assets import uniform
from tests.exact import CRITICAL_MM, TRUE_LN_C, cycles_between, size_after_mm

KNOWN_C = {"ln_c": TRUE_LN_C}
THREE = asset(
    {"bias_mm": uniform(-6, 6), "measures": "2a"},
    growth=KNOWN_C,
    initial={"size_mm": uniform(5, 15)},
)
DENSE = np.linspace(0, 2200, 400)


def total_length_mm(cycles, m, start_mm, bias_mm):
    return 2 * size_after_mm(cycles, start_mm, m=m) + bias_mm


def biased_log(cycles):
    sizes_mm = 2 * noisy_mm(cycles, 0.25) - 2
    return sizes_mm, log_of(cycles, sizes_mm)


def assert_as_scipy(result, best, covariance):
    errors = np.sqrt(np.diag(covariance))
    found = result.parameters.values()
    np.testing.assert_allclose(([each.value for each in found] - best) / errors, 0, atol=1e-3)
    np.testing.assert_allclose([each.standard_error for each in found], errors, rtol=1e-3)
    matrix = [list(row.values()) for row in result.correlation.values()]
    np.testing.assert_allclose(matrix, covariance / np.outer(errors, errors), atol=1e-4)


def test_three_parameters_from_total_lengths():
    sizes_mm, log = biased_log(DENSE)
    result = fit(least_squares, THREE, log)
    assert list(result.parameters) == ["m", "initial_size_mm", "bias_mm"]
    assert_as_scipy(result, *curve_fit(total_length_mm, DENSE, sizes_mm, [3.8, 10, -2]))
    assert result.noise_mm == pytest.approx(0.5, rel=0.1)
    assert result.warnings == []


@pytest.mark.parametrize(("first_sd_mm", "correlation"), [(0.1, 0.0), (0.6, 0.7)])
def test_own_noise_or_correlation_gives_generalized_least_squares(first_sd_mm, correlation):
    sd_mm, lags = np.linspace(first_sd_mm, 0.6, len(CYCLES)), np.arange(len(CYCLES))
    covariance = np.outer(sd_mm, sd_mm) * correlation ** np.abs(np.subtract.outer(lags, lags))
    sizes_mm = np.random.default_rng(1).multivariate_normal(size_after_mm(CYCLES), covariance)
    document = asset(
        {"noise_correlation": correlation}, growth=KNOWN_C, initial={"size_mm": uniform(5, 15)}
    )
    expected = curve_fit(
        lambda cycles, m, start_mm: size_after_mm(cycles, start_mm, m=m),
        CYCLES,
        sizes_mm,
        [3.8, 10],
        covariance,
    )
    assert_as_scipy(fit(least_squares, document, log_of(CYCLES, sizes_mm, sd_mm)), *expected)


def test_readings_far_smoother_than_their_noise_are_named():
    smooth, noisy = (
        fit(least_squares, asset(), log_of(CYCLES, noisy_mm(sd_mm=sd_mm))) for sd_mm in (0.05, 0.5)
    )
    assert "too_smooth" in codes(smooth) - codes(noisy)


def test_monte_carlo_agrees_where_the_fit_is_nearly_linear():
    result = fit(least_squares, THREE, biased_log(DENSE)[1], monte_carlo_runs=60)
    for each in result.parameters.values():
        assert each.monte_carlo_sd == pytest.approx(each.standard_error, rel=0.25)


def test_early_on_the_bias_and_the_initial_size_are_named_as_inseparable():
    result = fit(least_squares, THREE, biased_log(np.linspace(0, 500, 100))[1])
    assert {"initial_size_mm", "bias_mm"} <= set(result.inseparable)
    (notice,) = (each for each in result.warnings if each.code == "ill_conditioned")
    assert "initial_size_mm and bias_mm" in notice.message


def test_filtered_bayes_passes_on_what_its_fit_could_not_separate():
    result = fit(filtered_bayes, THREE, biased_log(np.linspace(0, 500, 100))[1])
    assert any("initial_size_mm and bias_mm" in each.message for each in result.warnings)


def test_m_and_ln_c_are_inseparable_only_while_they_are_loose():
    loose = fit(least_squares, asset(), log_of(CYCLES[:12], noisy_mm()[:12]))
    sharp = fit(least_squares, asset({"noise_mm": 0.01}), log_of(CYCLES, noisy_mm(sd_mm=0.01)))
    assert sharp.correlation["m"]["ln_c"] < -0.99
    assert (loose.inseparable, sharp.inseparable) == (["m", "ln_c"], [])


def test_a_subset_holds_the_rest_and_says_so():
    result = fit(
        least_squares, asset(), log_of(CYCLES, size_after_mm(CYCLES)), parameters=("ln_c",)
    )
    assert result.parameters["ln_c"].value == pytest.approx(TRUE_LN_C)  # m's median is the truth
    assert codes(result) == {"held_parameters", "too_smooth"}


def test_a_start_at_which_the_crack_has_long_run_away_is_left_behind():
    document = asset(growth={"m": uniform(3.7, 6.5), "ln_c": uniform(-23, -21)})
    result = fit(least_squares, document, log_of(CYCLES, size_after_mm(CYCLES)))
    assert result.parameters["m"].value == pytest.approx(3.8, abs=1e-4)


def test_the_interval_is_honest_with_few_readings():
    cycles = np.linspace(0, 1800, 5)
    true = cycles_between(10, CRITICAL_MM) - 1800
    lives = [
        fit(
            least_squares, asset(growth=KNOWN_C), log_of(cycles, noisy_mm(cycles, seed=seed))
        ).rul_cycles
        for seed in range(100)
    ]
    assert 84 <= sum(each.p05 < true < each.p95 for each in lives) <= 96
