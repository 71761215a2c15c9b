"""The grid posteriors against plain brute force on the closed form."""

import numpy as np
import pytest
from scipy.special import logsumexp

from cracktrack.analysis.fits import grid_bayes, least_squares, staged_bayes
from tests.analysis.fits.cases import (
    CYCLES,
    assert_same_moments,
    asset,
    codes,
    fit,
    load_change,
    log_of,
    noisy_mm,
)
from tests.assets import normal, uniform
from tests.exact import (
    CRITICAL_MM,
    TRUE_LN_C,
    cycles_between,
    percentiles,
    size_after_mm,
    weighted_quantiles,
)


def cells(low, high, count):
    return low + (high - low) * (np.arange(count) + 0.5) / count


def test_the_joint_posterior_with_the_noise_integrated_out():
    cycles = CYCLES[:12]
    sizes_mm = noisy_mm(cycles)
    m, ln_c, sd_mm = np.ix_(cells(3.3, 4.3, 150), cells(-25, -20, 500), cells(0.1, 2, 30))
    misfit = sum(
        (size - size_after_mm(at, 10, ln_c, m)) ** 2
        for at, size in zip(cycles, sizes_mm, strict=True)
    )
    log = logsumexp(-misfit / (2 * sd_mm**2) - 12 * np.log(sd_mm), axis=2, keepdims=True)
    log -= ((ln_c + 22.8) / 0.6) ** 2 / 2

    result = fit(
        grid_bayes, asset({"noise_mm": uniform(0.1, 2)}), log_of(cycles, sizes_mm), grid_points=100
    )
    assert_same_moments(result.growth.m, m, log)
    assert_same_moments(result.growth.ln_c, ln_c, log)
    lives = cycles_between(10, CRITICAL_MM, ln_c, m) - cycles[-1]
    np.testing.assert_allclose(
        percentiles(result.rul_cycles), weighted_quantiles(lives, log), rtol=0.01
    )
    assert codes(result) == {"ill_conditioned"}

    mass = np.array([row.probabilities for row in result.grid])
    nodes = [np.linspace(row.first_ln_c, row.last_ln_c, 100) for row in result.grid]
    assert (mass * nodes).sum() == pytest.approx(result.growth.ln_c.mean)


def test_the_initial_size_and_a_bounded_bias_are_integrated_out():
    cycles = np.linspace(0, 1800, 60)  # more than the digest has knots
    sizes_mm = 2 * noisy_mm(cycles) - 1
    m, start_mm, bias_mm = np.ix_(cells(3.7, 3.9, 200), cells(8, 12, 100), cells(-1, 2, 20))
    log = -(((start_mm - 10) / 0.5) ** 2) / 2 - sum(
        (size - 2 * size_after_mm(at, start_mm, m=m) - bias_mm) ** 2 / 2
        for at, size in zip(cycles, sizes_mm, strict=True)
    )
    source = {"noise_mm": 1, "bias_mm": uniform(-1, 2), "measures": "2a"}
    document = asset(source, growth={"ln_c": TRUE_LN_C}, initial={"size_mm": normal(10, 0.5)})
    result = fit(grid_bayes, document, log_of(cycles, sizes_mm))
    assert_same_moments(result.growth.m, m, log)
    assert_same_moments(result.size_mm, size_after_mm(1800, start_mm, m=m), log)


def test_a_sharp_posterior_from_many_readings_is_resolved():
    cycles = np.linspace(0, 2200, 12_000)
    document, log = asset({"noise_mm": uniform(1e-4, 2)}), log_of(cycles, noisy_mm(cycles, 0.001))
    m, regression = (
        fit(grid_bayes, document, log).growth.m,
        fit(least_squares, document, log).parameters["m"],
    )
    assert m.sd < 1e-4
    assert m.sd == pytest.approx(regression.standard_error, rel=0.02)
    assert m.mean == pytest.approx(regression.value, abs=0.05 * m.sd)


def test_each_load_alone_and_both_against_brute_force():
    def true_mm(cycles, m=3.8, ln_c=TRUE_LN_C):
        at_change_mm = size_after_mm(np.minimum(cycles, 1000), 10, ln_c, m)
        return size_after_mm(np.maximum(cycles - 1000, 0), at_change_mm, ln_c, m, stress_mpa=100)

    cycles = CYCLES[:15]
    sizes_mm = true_mm(cycles) + np.random.default_rng(2).normal(0, 0.5, 15)
    m, ln_c = np.ix_(cells(3.3, 4.3, 200), cells(-25, -20, 1000))
    terms = [
        -2 * (size - true_mm(at, m, ln_c)) ** 2 for at, size in zip(cycles, sizes_mm, strict=True)
    ]
    prior = -(((ln_c + 22.8) / 0.6) ** 2) / 2

    result = fit(staged_bayes, asset(), [*log_of(cycles, sizes_mm), load_change(1000, 100)])
    assert (result.split_cycles, result.first.readings, result.second.readings) == (1000, 11, 4)
    assert_same_moments(result.first.growth.m, m, prior + sum(terms[:11]))
    assert_same_moments(result.second.growth.m, m, prior + sum(terms[11:]))
    assert_same_moments(result.growth.m, m, prior + sum(terms))


def test_with_one_load_the_split_is_in_the_middle_of_the_growth():
    result = fit(staged_bayes, asset(), log_of(CYCLES, size_after_mm(CYCLES)))
    middle = cycles_between(10, np.sqrt(10 * size_after_mm(2000)))
    assert result.split_cycles == round(middle, -2)


@pytest.mark.slow
def test_a_small_flaw_long_before_the_readings_does_not_collapse_the_grid():
    """The reference grid is in the size at the first reading, and along the ridge."""
    cycles, before = np.linspace(0, 1500, 30), cycles_between(0.05, 10)
    sizes_mm = noisy_mm(cycles, 0.1)
    m, off_ridge, first_mm = np.ix_(
        np.linspace(3.3, 4.3, 101), np.linspace(-0.05, 0.05, 81), np.linspace(9.8, 10.2, 31)
    )
    ln_c = TRUE_LN_C - (m - 3.8) * np.log(78.6 * np.sqrt(np.pi * 0.0135)) + off_ridge
    flaw_mm = size_after_mm(-before, first_mm, ln_c, m)
    log = -0.5 * (np.log(flaw_mm / 0.05) / 0.7) ** 2 + m / 2 * np.log(flaw_mm / first_mm)
    log = log - np.log(flaw_mm) - np.where((ln_c > -23.7) & (ln_c < -21.4), 0, np.inf)
    for at, size_mm in zip(cycles, sizes_mm, strict=True):
        log = log - 0.5 * ((size_mm - size_after_mm(at, first_mm, ln_c, m)) / 0.1) ** 2

    document = asset(
        {"noise_mm": 0.1},
        growth={"ln_c": uniform(-23.7, -21.4)},
        initial={"size_mm": {"dist": "lognormal", "median": 0.05, "log_sd": 0.7}},
    )
    result = fit(grid_bayes, document, log_of(before + cycles, sizes_mm))
    assert_same_moments(result.growth.m, m, log)


def test_what_growth_says_of_the_stress_factor_reaches_the_toughness():
    cycles = np.linspace(0, 500, 20)
    sizes_mm = size_after_mm(cycles, stress_mpa=1.3 * 78.6) + noisy_mm(0 * cycles, 0.2) - 10
    ln_factor, ln_c = np.ix_(np.linspace(0, 0.5, 501), TRUE_LN_C + np.linspace(-0.5, 0.5, 401))
    stress_mpa = 78.6 * np.exp(ln_factor)
    log = -0.5 * (ln_factor / 0.15) ** 2 - 0.5 * ((ln_c - TRUE_LN_C) / 0.1) ** 2
    for at, size_mm in zip(cycles, sizes_mm, strict=True):
        now_mm = size_after_mm(at, 10, ln_c, stress_mpa=stress_mpa)
        log = log - 0.5 * ((size_mm - now_mm) / 0.2) ** 2
    rul = cycles_between(now_mm, CRITICAL_MM * np.exp(-2 * ln_factor), ln_c, stress_mpa=stress_mpa)

    document = asset({"noise_mm": 0.2}, growth={"m": 3.8, "ln_c": normal(TRUE_LN_C, 0.1)})
    document["stress_factor"] = {"dist": "lognormal", "median": 1, "log_sd": 0.15}
    result = fit(grid_bayes, document, log_of(cycles, sizes_mm))
    assert_same_moments(result.rul_cycles, rul, log, tolerance=0.06)
