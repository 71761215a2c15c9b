import json

import numpy as np
import pytest

from cracktrack.analysis.fusion import Fusion
from cracktrack.tracking import InvalidInputError
from tests import exact
from tests.analysis.fusion.cases import CYCLES, ROWS, asset, fused, warnings_of
from tests.assets import normal, size_rows, uniform

STRAIGHT = {"ln_c": exact.TRUE_LN_C - 0.55, "m": 4}
NARROW = {"ln_c": normal(exact.TRUE_LN_C, 0.1), "m": exact.TRUE_M}


def rows_of(cycles=CYCLES, **law):
    return size_rows(cycles, exact.size_after_mm(cycles, **law))


def test_with_m_of_4_thousands_of_estimates_give_the_paris_law_itself():
    rows = rows_of(np.linspace(1, 1500, 3000), **STRAIGHT)
    fusion = fused(asset({"noise_mm": 0.01}, growth=STRAIGHT), rows, evidence_paths=400)
    slope = -np.exp(STRAIGHT["ln_c"]) * (exact.STRESS_MPA**2 * np.pi) ** 2 / 1000
    rul = exact.cycles_between(10, exact.CRITICAL_MM, **STRAIGHT) - 1500
    for stage in (fusion.before, fusion.after):
        assert stage.parameters.slope_per_mm_cycle.mean == pytest.approx(slope, rel=1e-3)
        assert stage.parameters.intercept_per_mm.mean == pytest.approx(0.1, rel=1e-3)
        assert stage.rul_cycles.p50 == pytest.approx(rul, rel=1e-3)
        assert stage.bands[-1].size_mm.p95 == pytest.approx(exact.CRITICAL_MM, rel=1e-3)
    assert list(warnings_of(fusion)) == ["not_calibrated"]


def test_more_simulation_samples_outweigh_the_same_evidence_and_that_is_said():
    faster = exact.TRUE_LN_C + 0.35
    rul = exact.cycles_between(10, exact.CRITICAL_MM, faster) - CYCLES[-1]
    document, rows = asset(growth=NARROW), rows_of(ln_c=faster)
    few = fused(document, rows, simulated_times=2, samples_per_time=2)
    many = fused(document, rows, samples_per_time=500)
    assert rul < few.after.rul_cycles.p50 < many.after.rul_cycles.p50 - 200
    assert many.after.rul_cycles.p50 == pytest.approx(many.before.rul_cycles.p50, rel=0.03)
    assert "1% of the points" in warnings_of(many)["line_misses_evidence"]


def test_where_the_counter_starts_changes_nothing():
    late = [row | {"cycles": row["cycles"] + 10**9} for row in ROWS]
    shifted = fused(asset(initial={"cycles": 10**9}), late)
    assert (shifted.origin_cycles, shifted.cycles) == (10**9, 10**9 + 1500)
    assert shifted.after.rul_cycles.p05 == pytest.approx(fused().after.rul_cycles.p05, rel=1e-4)


def test_a_line_that_shows_no_growth_is_refused():
    with pytest.raises(InvalidInputError, match="shows no growth"):
        fused(asset({"bias_mm": 500}), ROWS)


def test_the_seed_alone_fixes_the_result():
    fusion = fused()
    assert fusion == fused(rows=ROWS[::-1]) != fused(seed=1)
    assert fusion == fused(hyperparameters=fusion.hyperparameters.model_dump())


@pytest.mark.parametrize(
    ("code", "document", "rows", "settings"),
    [
        ("too_few_points", asset(), ROWS[:1], {}),
        ("no_growth", asset(), size_rows(CYCLES, [10] * 30), {}),
        ("estimates_near_zero", asset(), [ROWS[0] | {"size_mm": 0.5}, *ROWS[1:]], {}),
        ("line_misses_simulations", asset(growth={"ln_c": -17.6, "m": 2}), ROWS, {}),
        ("line_misses_evidence", asset(), [*ROWS, {"cycles": 1e12, "size_mm": 1e300}], {}),
        ("load_changes", asset(future_load={"max_stress_mpa": 60}), ROWS, {}),
        ("beyond_horizon", asset(failure={"horizon_cycles": 100}), ROWS, {}),
        (
            "end_of_valid_range",
            asset(structure={"kind": "table", "size_mm": [1, 30], "geometry_factor": [1, 1]}),
            ROWS,
            {},
        ),
        ("poor_convergence", asset({"noise_correlation": 0.9}), ROWS, {"evidence_paths": 20}),
    ],
)
def test_a_weak_case_is_named_and_still_gives_finite_json(code, document, rows, settings):
    fusion = fused(document, rows, **settings)
    assert code in warnings_of(fusion)
    text = json.dumps(fusion.model_dump(), allow_nan=False)
    assert Fusion.model_validate_json(text) == fusion


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"simulations": {"cycles": [0, 1], "size_mm": [1, 2]}}, "too few points"),
        ({"simulations": {"cycles": [5] * 4, "size_mm": [1, 2, 3, 4]}}, "too few points"),
        ({"simulations": {"cycles": [0, 1, 2, 3], "size_mm": [1, 2]}}, "same length"),
        ({"simulations": {"cycles": [0, 1, 2, 3], "size_mm": [2] * 4}}, "do not grow"),
        ({"hyperparameters": {"wishart_scale": [[1, 2], [2, 1]]}}, "positive definite"),
        ({"evidence_paths": 4000, "draws": 1000}, "at most 400,000"),
        ({"evidence_paths": 4000, "simulated_times": 100, "samples_per_time": 1000}, "at most 999"),
    ],
)
def test_unusable_settings_are_refused_with_their_cause(settings, reason):
    with pytest.raises(InvalidInputError, match=reason):
        fused(**settings)


def test_a_prior_that_starts_out_failed_is_refused():
    with pytest.raises(InvalidInputError, match="fail in their first cycle"):
        fused(asset(initial={"size_mm": uniform(10, 60)}))
