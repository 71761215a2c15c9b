"""A repair begins a new life."""

import numpy as np
import pytest

from benchmarks.gauge_errors import as_baseline
from cracktrack import tracking
from tests.assets import estimate_after, fuselage, model_of, size_rows, trouble
from tests.exact import CRITICAL_MM, cycles_between, percentiles, size_after_mm
from tests.tracking.field import frames, plus, sees, tracked, warnings

COUNTS = np.arange(300, 1801, 300)
FIRST_LIFE = size_rows(COUNTS, size_after_mm(COUNTS))


def repair(cycles, **fields):
    return {"cycles": cycles, "repair": fields}


def test_the_second_life_is_tracked_as_a_first_one_is():
    slower = size_after_mm(COUNTS, ln_c=-23.0)
    fresh = estimate_after(fuselage(), size_rows(COUNTS, slower))
    second = [*FIRST_LIFE, repair(1800), *size_rows(1800 + COUNTS, slower)]
    found = estimate_after(fuselage(), second)
    assert percentiles(found.rul_cycles) == pytest.approx(percentiles(fresh.rul_cycles), rel=0.05)
    assert (found.repairs, found.cycles, found.observations) == (1, 3600, 13)
    assert trouble(found.warnings) == []


def test_a_repair_may_say_what_it_left_and_keeps_the_load():
    known = fuselage(growth={"ln_c": np.log(1.5e-10), "m": 3.8})
    lighter = {"cycles": 1000, "load": {"max_stress_mpa": 70, "ratio": 0}}
    found = estimate_after(known, [lighter, repair(2000, size_mm=2)])
    expected = cycles_between(2, CRITICAL_MM * (78.6 / 70) ** 2, stress_mpa=70)
    assert found.rul_cycles.p50 == pytest.approx(expected, rel=0.005)

    healthy = estimate_after(known, [repair(9000, crack_probability=0.02)])
    assert (healthy.diagnosis.crack_probability, healthy.status) == (pytest.approx(0.02), "ok")


@pytest.mark.parametrize("rows", [[repair(0, size_mm=6)], size_rows([1, 2, 3], [6, 6, 6])])
def test_a_crack_far_below_the_initial_size_has_its_own_k(rows):
    """After a repair, or a restart. An edge crack's K is far from a power of its size."""

    def strip(size_mm):
        return fuselage(
            structure={"kind": "edge_crack", "width_mm": 50},
            growth={"ln_c": -24, "m": 3.8},
            initial={"size_mm": size_mm},
            failure={"size_mm": 30, "toughness_mpa_sqrt_m": None},
            sources={"visual": {"kind": "crack_size", "noise_mm": 0.05}},
        )

    expected = estimate_after(strip(6)).rul_cycles.p50
    assert estimate_after(strip(20), rows).rul_cycles.p50 == pytest.approx(expected, rel=0.02)


def test_a_repair_follows_the_readings_of_its_own_count():
    model = model_of(fuselage(sources={"𝔷": {"kind": "crack_size", "noise_mm": 1}}))
    found = tracking.parse_observation(model, {"source": "𝔷", "cycles": 5, "size_mm": 10})
    assert found.key < tracking.parse_observation(model, repair(5)).key


@pytest.mark.parametrize("cycles", [55, 60], ids=["at its count", "later"])
def test_a_repaired_panel_takes_a_new_baseline(cycles):
    patch = np.random.default_rng(0).uniform(-60, 60, 20)
    after = plus(frames(22, crack=None, seed=1), patch)
    calibration = [{**row, "cycles": cycles} for row in as_baseline(after[:7])]
    rows = [*frames(6), *calibration, repair(55, crack_probability=0.01), *after[7:]]
    rows.sort(key=lambda row: row["cycles"])
    assert sees(tracked(rows[:6]))
    found = tracked(rows)
    assert found.diagnosis.crack_probability < 0.02
    assert (warnings(found), found.status) == ({"crack_unlikely"}, "ok")


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"x_mm": 3}, "repair.x_mm: only a surrogate"),
        ({"size_mm": 0}, "repair.size_mm: should be"),
        ({"crack_probability": 2}, "repair.crack_probability"),
        ({"done": True}, "repair.done: is not a known field"),
    ],
)
def test_an_impossible_repair_is_refused_with_its_cause(fields, cause):
    with pytest.raises(tracking.InvalidInputError, match=cause):
        tracking.parse_observation(model_of(fuselage()), repair(5, **fields))
