"""What readings cannot separate: m from ln C, bias from size, and the stress from ln C."""

import numpy as np
import pytest

from cracktrack import tracking
from tests import exact
from tests.assets import estimate_after, fuselage, model_of, normal, run, size_rows, uniform
from tests.exact import CRITICAL_MM, STRESS_MPA, cycles_between, percentiles, size_after_mm

GROWTH, BIAS = "growth_not_identified", "bias_not_identified"
FACTOR = {"dist": "lognormal", "median": 1, "log_sd": 0.1}


def readings(last, noise_mm=0.5, bias_mm=0.0, **fields):
    cycles = np.linspace(0, last, 25)
    sizes_mm = np.random.default_rng(0).normal(size_after_mm(cycles) + bias_mm, noise_mm)
    return size_rows(cycles, sizes_mm, **fields)


def codes(definition, rows):
    return [warning.code for warning in estimate_after(definition, rows).warnings]


def visual(**fields):
    return {"visual": {"kind": "crack_size", "noise_mm": 0.5, **fields}}


@pytest.mark.parametrize("extra", [{}, {"stress_factor": FACTOR}], ids=["plain", "stress factor"])
def test_m_and_ln_c_are_tied_until_the_crack_has_grown_far(extra):
    definition = fuselage(sources=visual(noise_mm=0.1)) | extra
    assert codes(definition, readings(800, 0.1)) == [GROWTH]
    assert codes(definition, readings(2300, 0.1)) == []


def test_a_second_load_unties_m_and_ln_c():
    cycles, start_mm = np.linspace(1000, 9000, 25), size_after_mm(800)
    grown_mm = size_after_mm(cycles - 800, start_mm, stress_mpa=40)
    later = size_rows(cycles, np.random.default_rng(1).normal(grown_mm, 0.1))
    change = {"cycles": 800, "load": {"max_stress_mpa": 40, "ratio": 0}}
    rows = [*readings(799, 0.1), change, *later]
    assert codes(fuselage(sources=visual(noise_mm=0.1)), rows) == []


def test_neither_a_prior_nor_a_known_parameter_is_a_tie():
    assert codes(fuselage(growth={"correlation": -0.98}), []) == []
    assert codes(fuselage(growth={"m": 3.8}), readings(800)) == []


def test_bias_and_size_are_tied_until_growth_or_a_true_reading_parts_them():
    definition = fuselage(
        growth={"ln_c": exact.TRUE_LN_C},
        initial={"size_mm": uniform(5, 15)},
        sources=visual(noise_mm=0.1, bias_mm=normal(0, 2))
        | {"teardown": {"kind": "crack_size", "noise_mm": 0.05}},
    )
    early, late = (readings(last, 0.1, -1, source="visual") for last in (300, 2400))
    true_reading = {"source": "teardown", "cycles": 301, "size_mm": size_after_mm(301)}
    (warning,) = estimate_after(definition, early).warnings
    assert (warning.code, "'visual'" in warning.message) == (BIAS, True)
    assert codes(definition, late) == codes(definition, [*early, true_reading]) == []


@pytest.mark.parametrize("future_factor", [None, 1.0], ids=["carried", "known in future"])
def test_a_stress_factor_matches_the_exact_posterior_at_another_load(future_factor):
    rows = readings(1200)
    ln_factor, ln_c = np.meshgrid(np.linspace(-0.45, 0.45, 181), np.linspace(-25.5, -20, 2201))
    factor = np.exp(ln_factor)
    posterior = -0.5 * (ln_factor / 0.1) ** 2 - 0.5 * ((ln_c + 22.8) / 0.6) ** 2
    for row in rows:
        size_mm = size_after_mm(row["cycles"], ln_c=ln_c, stress_mpa=factor * STRESS_MPA)
        posterior -= 0.5 * ((row["size_mm"] - size_mm) / 0.5) ** 2
    future_mpa = 60 * (future_factor or factor)
    critical_mm = CRITICAL_MM * (STRESS_MPA / future_mpa) ** 2
    rul = cycles_between(size_mm, critical_mm, ln_c, stress_mpa=future_mpa)

    definition = fuselage(
        growth={"m": exact.TRUE_M},
        future_load={"max_stress_mpa": 60, "stress_factor": future_factor},
        filter={"particles": 8000},
    )
    found = estimate_after(definition | {"stress_factor": FACTOR}, rows)
    for summary, values in ((found.rul_cycles, rul), (found.growth.stress_factor, factor)):
        expected = exact.weighted_quantiles(values, posterior)
        assert percentiles(summary) == pytest.approx(expected, rel=0.025)


def test_a_known_factor_is_a_higher_stress():
    rows, lower = readings(1200), fuselage(load={"max_stress_mpa": STRESS_MPA / 1.25})
    found, expected = (
        estimate_after(d, rows) for d in (lower | {"stress_factor": 1.25}, fuselage())
    )
    assert percentiles(found.rul_cycles) == pytest.approx(
        percentiles(expected.rul_cycles), rel=0.01
    )
    assert found.growth.stress_factor is None


def test_a_fleet_learns_the_same_from_a_known_factor_as_from_a_higher_stress():
    cycles = np.linspace(0, 2000, 12)
    histories = [
        {"name": name, "cycles": list(cycles), "size_mm": list(size_after_mm(cycles, ln_c=ln_c))}
        for name, ln_c in enumerate(exact.TRUE_LN_C + np.array([-0.1, 0, 0.1]))
    ]

    def member(document):
        template = model_of(document)
        prior = tracking.learn_fleet(template, tracking.parse_histories(template, histories)).prior
        model = tracking.build_model(tracking.inherit(template.definition, {}, prior), None, prior)
        return tracking.estimate(model, tracking.initial_state(model), "member")

    found = member(fuselage(load={"max_stress_mpa": STRESS_MPA / 1.25}) | {"stress_factor": 1.25})
    expected = member(fuselage())
    assert percentiles(found.rul_cycles) == pytest.approx(
        percentiles(expected.rul_cycles), rel=0.01
    )
    assert found.warnings == expected.warnings


def test_a_monitored_asset_takes_its_own_factor_into_its_fleet():
    template, rows = model_of(fuselage()), readings(2000, 0.1)

    def learned_ln_c(document):
        model = model_of(document)
        log = [tracking.parse_observation(model, row) for row in rows]
        history = tracking.history_of("a", model, run(model, rows)[0], log)
        prior = tracking.learn_fleet(template, [history]).prior
        return tracking.inherit(template.definition, {}, prior).growth.ln_c.mean

    overstated = fuselage(load={"max_stress_mpa": STRESS_MPA / 0.8}) | {"stress_factor": 0.8}
    assert learned_ln_c(overstated) == pytest.approx(learned_ln_c(fuselage()), abs=0.01)


def test_an_impossible_factor_is_named():
    with pytest.raises(tracking.InvalidInputError, match=r"stress_factor: should be from 0\.1 to"):
        model_of(fuselage() | {"stress_factor": 110})
