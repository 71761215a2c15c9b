"""Coppe's update against the paper's own recipe, and what the least-squares filter adds."""

from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

from cracktrack.analysis.fits import filtered_bayes, increment_bayes
from cracktrack.analysis.fits.increments import log_error_density
from tests.analysis.fits.cases import (
    CYCLES,
    assert_same_moments,
    asset,
    codes,
    fit,
    log_of,
    noisy_mm,
)
from tests.assets import uniform
from tests.exact import (
    CRITICAL_MM,
    TRUE_LN_C,
    cycles_between,
    percentiles,
    size_after_mm,
    weighted_quantiles,
)

SOURCE = {"noise_mm": 3**-0.5, "measures": "2a"}  # uniform over ±1 mm, which is ±0.5 mm in a
KNOWN_C = {"ln_c": TRUE_LN_C}


def total_lengths_mm(cycles):
    return 2 * size_after_mm(cycles) + np.random.default_rng(3).uniform(-1, 1, len(cycles))


def test_the_posterior_and_the_life_follow_the_papers_recipe():
    lengths_mm = total_lengths_mm(CYCLES)
    sizes_mm, m = lengths_mm / 2, np.linspace(3.3, 4.3, 500)[:, np.newaxis]
    errors_mm, log = np.linspace(-0.495, 0.495, 100), 0.0
    for before_mm, after_mm in pairwise(sizes_mm):
        grown_mm = size_after_mm(100, before_mm + errors_mm, m=m) - before_mm - errors_mm
        triangle = np.maximum(1 - np.abs(after_mm - before_mm - grown_mm), 1e-30)
        log += np.log(triangle.mean(axis=1, keepdims=True))

    result = fit(
        increment_bayes, asset(SOURCE, growth=KNOWN_C), log_of(CYCLES, lengths_mm), grid_points=100
    )
    assert_same_moments(result.growth.m, m, log)
    lives = cycles_between(sizes_mm[-1] + errors_mm, CRITICAL_MM, m=m)
    np.testing.assert_allclose(
        percentiles(result.rul_cycles), weighted_quantiles(lives, log), rtol=0.015
    )
    assert codes(result) == {"optimistic_update"}


def test_unequal_errors_make_the_triangle_a_trapezoid():
    error_mm = np.linspace(-0.9, 0.9, 19)
    found = np.exp(log_error_density(error_mm, np.array(0.75), np.array(0.25)))
    np.testing.assert_allclose(found, stats.trapezoid(0.25, 0.75, -1, 2).pdf(error_mm), atol=0.004)


def test_one_increment_beyond_the_triangle_does_not_rule_the_truth_out():
    lengths_mm = total_lengths_mm(CYCLES)
    lengths_mm[3] += 4  # no m at all explains the increments on either side
    m = fit(increment_bayes, asset(SOURCE, growth=KNOWN_C), log_of(CYCLES, lengths_mm)).growth.m
    assert 3.7 < m.p05 < 3.8 < m.p95 < 3.9


def test_inspections_are_the_readings_nearest_even_steps_back_from_the_last():
    cycles = np.array([0, 40, 530, 560, 1040, 1490, 1550.0])
    result = fit(increment_bayes, asset(), log_of(cycles, noisy_mm(cycles)), every_cycles=500)
    assert [each.cycles for each in result.inspections] == [40, 560, 1040, 1550]


def test_the_filter_takes_out_the_bias_and_stays_on_the_safe_side():
    cycles = np.arange(2001.0)
    document = asset(
        SOURCE | {"bias_mm": uniform(-4, 4)}, growth=KNOWN_C, initial={"size_mm": uniform(7, 13)}
    )
    log = log_of(cycles, total_lengths_mm(cycles) - 2)
    raw, filtered = (fit(method, document, log) for method in (increment_bayes, filtered_bayes))
    np.testing.assert_allclose(
        [each.size_mm for each in filtered.inspections], size_after_mm(CYCLES), atol=0.2
    )
    assert filtered.parameters["bias_mm"].value == pytest.approx(-2, abs=0.4)
    true = cycles_between(10, CRITICAL_MM) - 2000
    assert 0.8 * true < filtered.rul_cycles.p05 < true < filtered.rul_cycles.p95
    assert "held_parameters" in codes(raw) - codes(filtered)


def test_correlated_errors_are_said_to_be_ignored():
    result = fit(increment_bayes, asset({"noise_correlation": 0.3}), log_of(CYCLES, noisy_mm()))
    assert "noise_correlation_ignored" in codes(result)
