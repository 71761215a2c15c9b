"""The filter against posteriors computed on grids, for the fuselage panel with no scatter."""

import numpy as np
import pytest

from cracktrack import tracking
from tests import exact
from tests.assets import (
    estimate_after,
    fuselage,
    model_of,
    normal,
    run,
    size_rows,
    trouble,
    uniform,
)
from tests.exact import CRITICAL_MM, cycles_between, percentiles, size_after_mm, weighted_quantiles

FULL = {"particles": 8000}
KNOWN_C = {"ln_c": exact.TRUE_LN_C}


def visual(**fields):
    return {"visual": {"kind": "crack_size", **fields}}


def noisy_sizes(cycles, noise_mm, seed=0):
    return np.random.default_rng(seed).normal(size_after_mm(cycles), noise_mm)


def log_likelihood(readings_mm, predicted_mm, noise_mm):
    """`predicted_mm` yields a grid for each reading."""
    squares = sum((y - grid) ** 2 for y, grid in zip(readings_mm, predicted_mm, strict=True))
    return -squares / (2 * noise_mm**2) - len(readings_mm) * np.log(noise_mm)


@pytest.mark.parametrize(
    ("noise_mm", "every", "last"),
    [(0.5, 100, 1200), (0.5, 100, 2400), (1.0, 10, 2000), (0.05, 100, 1200), (0.1, 2000, 2000)],
    ids=["mid-life", "late", "200 readings", "sharp", "one sharp reading"],
)
def test_rul_and_m_match_the_exact_posterior(noise_mm, every, last):
    cycles = np.arange(every, last + 1, every)
    readings_mm = noisy_sizes(cycles, noise_mm)
    m, ln_c = np.meshgrid(np.linspace(3.3, 4.3, 401), np.linspace(-25.5, -20, 4001))
    near = np.abs(size_after_mm(last, 10, ln_c, m) - readings_mm[-1]) < 8 * noise_mm
    m, ln_c = m[near], ln_c[near]
    posterior = -0.5 * ((ln_c + 22.8) / 0.6) ** 2
    posterior += log_likelihood(
        readings_mm, (size_after_mm(n, 10, ln_c, m) for n in cycles), noise_mm
    )

    asset = fuselage(sources=visual(noise_mm=noise_mm), filter=FULL)
    found = estimate_after(asset, size_rows(cycles, readings_mm))
    rul = weighted_quantiles(cycles_between(10, CRITICAL_MM, ln_c, m) - last, posterior)
    assert percentiles(found.rul_cycles) == pytest.approx(rul, rel=0.02)
    assert percentiles(found.growth.m) == pytest.approx(weighted_quantiles(m, posterior), abs=0.03)
    assert found.filter.distinct_particles > 7000
    assert trouble(found.warnings) == []


def test_one_late_inspection_of_a_small_flaw_matches_the_exact_posterior():
    """The posterior is a thin sheet. The grid is in the present size, which fixes ln C.

    A handful of the prior's particles lie near it, so one run's p05 has an error of about 11%.
    """
    median_mm, cycles = 0.1, 150_000
    ln_start, m, size_mm = np.meshgrid(
        np.log(median_mm) + np.linspace(-4.5, 2.9, 200),
        np.linspace(3.3, 4.3, 101),
        np.linspace(19.5, 20.5, 41),
    )
    cycles_at_unit_c = cycles_between(np.exp(ln_start), size_mm, 0.0, m)
    ln_c = np.log(cycles_at_unit_c / cycles)
    jacobian = cycles_between(size_mm, size_mm + 1e-4, 0.0, m) / cycles_at_unit_c
    deviates = (ln_c + 22.8) / 0.6, ln_start - np.log(median_mm), (size_mm - 20) / 0.1
    posterior = np.log(jacobian) - 0.5 * np.square(deviates).sum(axis=0)
    rul = weighted_quantiles(cycles_between(size_mm, CRITICAL_MM, ln_c, m), posterior)

    flaw = {"size_mm": {"dist": "lognormal", "median": median_mm, "log_sd": 1}}
    assets = (
        fuselage(initial=flaw, sources=visual(noise_mm=0.1), filter=FULL | {"seed": seed})
        for seed in range(3)
    )
    found = [estimate_after(asset, [{"cycles": cycles, "size_mm": 20}]) for asset in assets]
    assert np.mean([percentiles(each.rul_cycles) for each in found], axis=0) == pytest.approx(
        rul, rel=0.15
    )


def test_bias_and_initial_size_are_learned_from_total_lengths():
    cycles = np.arange(0, 2001, 50)
    readings_mm = 2 * noisy_sizes(cycles, 0.3) + 2.0
    m, start_mm, bias_mm = np.meshgrid(
        np.linspace(3.7, 3.9, 161), np.linspace(8.5, 11.5, 161), np.linspace(-1, 4, 61), sparse=True
    )
    predicted = (2 * size_after_mm(n, start_mm, m=m) + bias_mm for n in cycles)
    posterior = log_likelihood(readings_mm, predicted, 0.6) - 0.5 * (start_mm - 11) ** 2

    asset = fuselage(
        growth=KNOWN_C,
        initial={"size_mm": normal(11, 1)},
        sources=visual(noise_mm=0.6, bias_mm=uniform(-4, 4), measures="2a"),
        filter=FULL,
    )
    found = estimate_after(asset, size_rows(cycles, readings_mm))
    rul = weighted_quantiles(cycles_between(start_mm, CRITICAL_MM, m=m) - 2000, posterior)
    assert percentiles(found.rul_cycles) == pytest.approx(rul, rel=0.02)
    bias = weighted_quantiles(bias_mm, posterior)
    assert percentiles(found.sources["visual"].bias_mm) == pytest.approx(bias, abs=0.15)


def test_noise_is_learned_through_a_compressed_history():
    cycles = np.arange(10, 1501, 10)
    readings_mm = noisy_sizes(cycles, 0.4)
    m, noise_mm = np.meshgrid(np.linspace(3.75, 3.85, 801), np.linspace(0.2, 0.8, 301), sparse=True)
    posterior = log_likelihood(readings_mm, (size_after_mm(n, m=m) for n in cycles), noise_mm)

    asset = fuselage(growth=KNOWN_C, sources=visual(noise_mm=uniform(0.05, 3)), filter=FULL)
    found = estimate_after(asset, size_rows(cycles, readings_mm))
    noise = weighted_quantiles(noise_mm, posterior)
    assert percentiles(found.sources["visual"].noise_mm) == pytest.approx(noise, rel=0.02)
    rul = weighted_quantiles(cycles_between(10, CRITICAL_MM, m=m) - 1500, posterior)
    assert percentiles(found.rul_cycles) == pytest.approx(rul, rel=0.005)


def test_readings_at_two_loads_match_the_exact_posterior():
    def size_mm(cycles, ln_c=exact.TRUE_LN_C, m=exact.TRUE_M):
        at_change_mm = size_after_mm(min(cycles, 1000), 10, ln_c, m)
        return size_after_mm(max(cycles - 1000, 0), at_change_mm, ln_c, m, stress_mpa=55)

    cycles = np.arange(200, 4001, 200)
    readings_mm = np.random.default_rng(0).normal([size_mm(n) for n in cycles], 0.3)
    m, ln_c = np.meshgrid(np.linspace(3.3, 4.3, 301), np.linspace(-25, -21, 1501))
    posterior = -0.5 * ((ln_c + 22.8) / 0.6) ** 2
    posterior += log_likelihood(readings_mm, (size_mm(n, ln_c, m) for n in cycles), 0.3)
    critical_mm = CRITICAL_MM * (78.6 / 55) ** 2
    rul = cycles_between(size_mm(4000, ln_c, m), critical_mm, ln_c, m, stress_mpa=55)

    rows = size_rows(cycles, readings_mm)
    rows.insert(4, {"cycles": 1000, "load": {"max_stress_mpa": 110, "ratio": 0.5}})
    rows.append({"cycles": 4000, "load": {"max_stress_mpa": 55, "ratio": -1}})
    found = estimate_after(fuselage(sources=visual(noise_mm=0.3), filter=FULL), rows)
    assert percentiles(found.rul_cycles) == pytest.approx(
        weighted_quantiles(rul, posterior), rel=0.02
    )


def test_the_papers_filter_brackets_the_truth():
    cycles = np.arange(100, 1801, 100)
    asset = fuselage(filter={"method": "sir", **FULL})
    found = estimate_after(asset, size_rows(cycles, noisy_sizes(cycles, 0.5)))
    assert found.rul_cycles.p05 < 2493 - 1800 < found.rul_cycles.p95 < 1.5 * found.rul_cycles.p50
    assert found.diagnosis.size_mm.p50 == pytest.approx(size_after_mm(1800), abs=0.8)


def test_a_biased_reading_at_every_cycle_matches_the_exact_posterior_in_bounded_state():
    """Coppe's case: 2a with a bias of −2 mm and a uniform noise of ±1 mm."""
    cycles, noise_mm = np.arange(1501.0), 3**-0.5
    readings_mm = 2 * size_after_mm(cycles) - 2 + np.random.default_rng(0).uniform(-1, 1, 1501)
    start_mm, last_mm = np.meshgrid(np.linspace(8, 12, 161), np.linspace(9.1, 9.8, 41))
    last_mm, m = start_mm + last_mm, np.full(start_mm.shape, 3.8)
    for _ in range(6):  # the grid is in the growth, which fixes m
        ln_cycles = [np.log(cycles_between(start_mm, last_mm, m=m + d)) for d in (0, 1e-5)]
        per_m = (ln_cycles[1] - ln_cycles[0]) / 1e-5
        m -= (ln_cycles[0] - np.log(1500)) / per_m
    jacobian = cycles_between(last_mm, last_mm + 1e-4, m=m) / -per_m
    misses = readings_mm - 2 * size_after_mm(cycles, start_mm[..., None], m=m[..., None])
    posterior = np.log(jacobian) - 1501 * misses.var(axis=-1) / (2 * noise_mm**2)  # any bias
    rul = weighted_quantiles(cycles_between(last_mm, CRITICAL_MM, m=m), posterior)

    source = visual(noise_mm=noise_mm, bias_mm=uniform(-8, 4), measures="2a")
    model = model_of(fuselage(growth=KNOWN_C, initial={"size_mm": uniform(8, 12)}, sources=source))
    state, _ = run(model, size_rows(cycles, readings_mm))
    found = tracking.estimate(model, state, "test").rul_cycles
    assert percentiles(found) == pytest.approx(rul, rel=0.005)
    assert len(state.belief.history) <= 56
