"""The fits honor the asset's structure, units, loads and failure criteria."""

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid

from cracktrack import tracking
from cracktrack.analysis.fits import grid_bayes, least_squares
from tests.analysis.fits.cases import CYCLES, QUICK, asset, codes, fit, load_change, log_of
from tests.assets import model_of, normal, panel, uniform
from tests.exact import CRITICAL_MM, TRUE_LN_C, cycles_between, percentiles, size_after_mm

FINE = {"noise_mm": 0.002}
EXACT_LOG = log_of(CYCLES, size_after_mm(CYCLES))


@pytest.mark.parametrize("method", QUICK)
def test_a_finite_plate_in_other_units(method):
    sizes_mm = np.linspace(10, 35, 2000)
    k_mpa_sqrt_mm = 78.6 * np.sqrt(np.pi * sizes_mm / np.cos(np.pi * sizes_mm / 100))
    cycles = cumulative_trapezoid(1 / (np.exp(-27) * k_mpa_sqrt_mm**3.2), sizes_mm, initial=0)
    document = asset(
        {"noise_mm": 0.01},
        structure={"kind": "center_crack", "width_mm": 100},
        growth={"units": "mm,MPa_sqrt_mm", "ln_c": normal(-26, 2), "m": uniform(2.5, 4)},
        failure={"size_mm": 35, "toughness_mpa_sqrt_m": None},
    )
    result = fit(method, document, log_of(cycles[:1201:60], sizes_mm[:1201:60]))
    assert result.rul_cycles.p50 == pytest.approx(cycles[-1] - cycles[1200], rel=0.01)


@pytest.mark.parametrize("method", QUICK)
def test_a_change_of_load_after_the_last_reading(method):
    log = [load_change(2100, 90), load_change(2000, 60), *EXACT_LOG[::-1]]
    result = fit(method, asset(FINE), log)
    now_mm = size_after_mm(100, size_after_mm(2000), stress_mpa=60)
    expected = cycles_between(now_mm, CRITICAL_MM * (78.6 / 90) ** 2, stress_mpa=90)
    assert (result.cycles, result.size_mm.p50) == (2100, pytest.approx(now_mm, rel=1e-3))
    assert result.rul_cycles.p50 == pytest.approx(expected, rel=0.005)


def test_a_known_stress_factor_and_a_future_load():
    document = asset(FINE, load={"max_stress_mpa": 78.6 / 1.2}, future_load={"max_stress_mpa": 50})
    result = fit(least_squares, document | {"stress_factor": 1.2}, EXACT_LOG)
    assert result.parameters["ln_c"].value == pytest.approx(TRUE_LN_C)
    expected = cycles_between(size_after_mm(2000), CRITICAL_MM * (78.6 / 60) ** 2, stress_mpa=60)
    assert result.rul_cycles.p50 == pytest.approx(expected, rel=1e-3)


def test_an_uncertain_stress_factor_hides_in_ln_c_and_moves_the_critical_size():
    vague = asset(FINE, growth={"ln_c": uniform(-28, -17)})  # so growth says nothing of the factor
    result = fit(grid_bayes, vague | {"stress_factor": uniform(0.9, 1.1)}, EXACT_LOG)
    critical_mm = CRITICAL_MM / np.array([1.09, 1, 0.91]) ** 2
    expected = cycles_between(size_after_mm(2000), critical_mm)
    np.testing.assert_allclose(percentiles(result.rul_cycles), expected, rtol=0.01)
    assert "apparent_ln_c" in codes(result)


def test_a_surrogate_at_the_middle_of_the_prior_on_position():
    document = panel(
        sources={"fbg": None, "visual": {"kind": "crack_size", "noise_mm": 0.05}},
        initial={"size_mm": uniform(8, 12), "cycles": 0},
        growth={"scatter": 0},
    )
    initial = model_of(document).definition.initial
    middle = {
        name: (getattr(initial, name).low + getattr(initial, name).high) / 2
        for name in ("x_mm", "y_mm")
    }
    crack = tracking.simulate(
        model_of(document | {"initial": document["initial"] | middle}), seed=0
    )
    cycles = np.linspace(0, 0.7 * crack.life_cycles, 30)
    log = [tracking.load_observation(crack.reading("visual", at)) for at in cycles]
    result = fit(least_squares, document, log)
    assert result.rul_cycles.p50 == pytest.approx(0.3 * crack.life_cycles, rel=0.03)
