"""The load that RUL assumes, and the warnings where it may be too light."""

from itertools import cycle

import numpy as np
import pytest

from cracktrack import tracking
from cracktrack.tracking.forecast import look_ahead
from cracktrack.tracking.load_notices import about_loads, about_overload
from tests import euler
from tests.assets import estimate_after, merged, model_of, run, uniform
from tests.euler import blocks, flights, grown, level, one_by_one, series, strip

STATED = level(60, 0)
ASSET = strip("paris", STATED)
TEN_CYCLES = [0, *[60, 0] * 10]
RIPPLES = [0, *[60, 42] * 300, 0]
DEAD = [series(start, start + 500, [0, 0.1, 0]) for start in (0, 500)]
REPAIR = {"cycles": 1000, "repair": {}}


def life_cycles(*kinds, law="paris", size_mm=euler.START_MM):
    return len(grown(law, cycle(one_by_one(*kinds)), size_mm))


LIFE_CYCLES = life_cycles((1, 60, 0))


def rul_cycles(rows, document=ASSET):
    return estimate_after(document, rows).rul_cycles.p50


def codes(rows, document=ASSET):
    model = model_of(document)
    return [code for code, _ in about_loads(model, run(model, rows)[0].clock)]


def test_series_that_name_one_count_are_the_damage_of_that_count():
    rows = [series(n, n, TEN_CYCLES) for n in range(1, 31)]
    assert rul_cycles(rows) == pytest.approx((LIFE_CYCLES - 300) / 10, rel=0.002)


def test_a_high_peak_is_remarked_on_before_the_counter_has_moved():
    assert codes([series(0, 0, [0, 70])]) == ["load_above_stated"]


def test_harsh_use_shows_through_a_calm_history():
    rows = [flights(0, 1000, 30), *(series(n, n + 1, TEN_CYCLES) for n in range(1000, 1060))]
    left = LIFE_CYCLES - 1000 * 0.5**euler.M - 600
    assert rul_cycles(rows) == pytest.approx(left / 10, rel=0.005)
    assert codes(rows) == ["load_above_stated"]


def test_messages_that_share_a_long_span_are_not_all_recent():
    rows = [series(0, 500, [0, *[60, 0] * 500], id=name) for name in "ab"]
    assert rul_cycles(rows) == pytest.approx((LIFE_CYCLES - 1000) / 2, rel=0.002)


@pytest.mark.parametrize(
    ("rows", "done"),
    [
        ([flights(100, 200, 60), series(0, 300, [0, *[60, 0] * 200])], 300),
        ([flights(0, 100, 60), {"cycles": 199, "repair": {}}, flights(100, 200, 60)], 100),
    ],
)
def test_the_mean_is_over_every_count_that_is_covered(rows, done):
    assert rul_cycles(rows) == pytest.approx(LIFE_CYCLES - done, rel=0.005)


def test_each_particle_takes_the_load_that_is_harshest_at_its_own_m():
    document = merged(ASSET, {"growth": {"m": uniform(2.6, 3.8)}})
    model = model_of(document)
    state, _ = run(model, [flights(0, 20, 15, each=80), {"cycles": 120, "load": STATED}])
    ahead, m = look_ahead(model, state), state.belief.cloud.m
    in_stated_cycles = np.maximum(80 * 0.25**m, 1)
    assert 0.2 < np.mean(in_stated_cycles > 1) < 0.8
    life = look_ahead(model, tracking.initial_state(model)).rul_cycles
    done = 20 * 80 * 0.25**m + 100 * in_stated_cycles
    assert ahead.rul_cycles == pytest.approx((life - done) / in_stated_cycles, rel=0.005)


def test_under_forman_a_high_stated_peak_outweighs_more_damage_at_low_peaks():
    # Ten cycles at half the peak make 1.09 times the numerator, but are far from the critical K.
    model = model_of(strip("forman", level(120, 0)))
    ahead = look_ahead(model, run(model, [flights(0, 10, 60, each=10)])[0])
    sizes_mm = grown("forman", cycle([(120, 0)]), ahead.now.size_mm[0])
    assert ahead.rul_cycles == pytest.approx(len(sizes_mm), rel=0.01)
    assert ahead.size_after_mm(300) == pytest.approx(sizes_mm[299], rel=0.01)


def test_under_forman_the_crack_grows_by_the_series_where_they_are_harsher():
    model = model_of(strip("forman", STATED))
    ahead = look_ahead(model, run(model, [flights(0, 10, 120)])[0])
    sizes_mm = grown("forman", [(120, 0)] * 310)
    assert ahead.size_after_mm(300) == pytest.approx(sizes_mm[-1], rel=0.01)


@pytest.mark.parametrize(
    ("load", "rows", "ratio"),
    [
        (level(60, 0.5), [series(0, 1, RIPPLES)], 0),
        (blocks((400, 70, 0.7), (1, 115, 0.1)), [], 0.1),
        (STATED, [{"cycles": 0, "load": level(60, 0.3)}], 0.3),
    ],
)
def test_a_future_level_takes_the_ratio_of_the_largest_range(load, rows, ratio):
    found = estimate_after(strip("paris", load, future_load={"max_stress_mpa": 80}), rows)
    left = life_cycles((1, 80, ratio), size_mm=found.diagnosis.size_mm.p50)
    assert found.rul_cycles.p50 == pytest.approx(left, rel=0.002)


@pytest.mark.parametrize(
    ("future", "is_below"),
    [
        (STATED, True),
        (level(60 * 7 ** (1 / euler.M), 0), True),
        (level(60 * 9 ** (1 / euler.M), 0), False),
        ({**STATED, "stress_factor": 9 ** (1 / euler.M)}, False),
        (blocks((10, 60, 0), repeats_every_cycles=1), False),
        (blocks((10, 60, 0), repeats_every_cycles=1, scale=0.8), True),
    ],
)
def test_a_future_load_that_is_lighter_than_the_series_is_remarked_on(future, is_below):
    found = codes([series(0, 1, TEN_CYCLES)], {**ASSET, "future_load": future})
    assert ("future_load_below_series" in found) == is_below


def test_a_lighter_future_is_ordinary_after_a_level_and_in_a_what_if():
    lighter = {"future_load": level(30, 0)}
    assert codes([{"cycles": 5, "load": level(90, 0)}], ASSET | lighter) == []
    model = model_of(ASSET)
    found = tracking.what_if(model, run(model, [flights(0, 10, 60)])[0], lighter, "")
    assert "future_load_below_series" not in [each.code for each in found.warnings]


@pytest.mark.parametrize(("share", "expected"), [(0.98, []), (1.02, ["load_past_toughness"])])
def test_a_load_in_force_past_the_toughness_is_remarked_on_under_a_future_load(share, expected):
    model = model_of({**ASSET, "future_load": STATED})
    peak_mpa = share * euler.TOUGHNESS / euler.k_per_mpa(euler.START_MM)
    state, _ = run(model, [{"cycles": 0, "load": level(peak_mpa, 0)}])
    ahead = look_ahead(model, state)
    assert [code for code, _ in about_overload(model, state, ahead)] == expected
    assert ahead.rul_cycles == pytest.approx(LIFE_CYCLES, rel=0.002)


@pytest.mark.parametrize(
    ("rows", "is_short"),
    [
        ([*DEAD, flights(1000, 1010, 60)], True),
        ([*DEAD, {"cycles": 1010, "load": level(61, 0)}], True),
        ([*DEAD, flights(1000, 1010, 60), {"cycles": 20_000, "load": STATED}], True),
        ([*DEAD, flights(1000, 1010, 60), {"cycles": 22_000, "load": STATED}], False),
        ([*DEAD, REPAIR, flights(1000, 1010, 60)], False),
        ([flights(0, 1000, 60), REPAIR, series(1000, 1010, [0, 0])], True),
        ([flights(0, 100, 60 / 6.895)], True),
        ([flights(0, 100, 60 / 6.895, each=30)], True),
        ([series(0, 1000, [0, 60, 0])], True),
        ([flights(0, 100, 20)], False),
    ],
)
def test_idle_series_are_remarked_on_while_what_they_lost_matters_in_this_life(rows, is_short):
    model = model_of(ASSET)
    stored = tracking.state_from_arrays(model, tracking.state_to_arrays(run(model, rows)[0]))
    found = [code for code, _ in about_loads(model, stored.clock)]
    assert found == ["load_far_below_stated"] * is_short


def test_a_flight_whose_first_message_is_calm_is_not_idle():
    messages = {"a": [0, 1, 0], "b": [0, 60, 0]}
    rows = [series(n, n, each, id=f"{n}{part}") for n in (1, 2) for part, each in messages.items()]
    assert codes(rows) == []
