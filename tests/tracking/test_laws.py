"""The three laws under levels, blocks and changes of load, against steps of one cycle."""

import json
import math
from itertools import chain, cycle

import numpy as np
import pytest

from cracktrack import tracking
from cracktrack.tracking.what_if import what_if
from tests import euler
from tests.assets import estimate_after, merged, model_of, normal, panel, run, size_rows, uniform
from tests.euler import LAWS, blocks, grown, level, one_by_one, strip

MIX = ((12, 70, 0.3), (3, 100, 0.1), (1, 140, -0.2))
WIDE_MIX = tuple((1, peak, 0.2) for peak in range(50, 130, 5))
each_law = pytest.mark.parametrize("law", LAWS)


def life(law, cycles, **options):
    """Of a repeating pass. In tenths of a cycle, since whole steps lag near Forman's pole."""
    return len(grown(law, cycle(cycles), factor=0.1, **options)) / 10


@each_law
@pytest.mark.parametrize("kinds", [((1, 90, 0.4),), ((1, 70, -1),), MIX, WIDE_MIX])
def test_life_under_the_assets_own_load(law, kinds):
    load = blocks(*kinds) if len(kinds) > 1 else level(*kinds[0][1:])
    rul = estimate_after(strip(law, load)).rul_cycles.p50
    assert rul == pytest.approx(life(law, one_by_one(*kinds)), rel=0.006)


@each_law
@pytest.mark.parametrize(("first", "second"), [((60, 0), (120, 0.5)), ((130, 0.6), (55, 0))])
def test_size_and_life_after_a_level_a_mix_and_another_level(law, first, second):
    spells = [[first] * 1600, one_by_one(*MIX) * 60, [second] * 1500]
    sizes_mm = grown(law, chain(*spells, cycle([second])))
    rows = [{"cycles": 1600, "load": blocks(*MIX)}]
    rows += [{"cycles": cycles, "load": level(*second)} for cycles in (2560, 4060)]
    found = estimate_after(strip(law, level(*first)), rows)
    assert found.diagnosis.size_mm.p50 == pytest.approx(sizes_mm[4059], rel=0.003)
    assert found.rul_cycles.p50 == pytest.approx(len(sizes_mm) - 4060, rel=0.01)


def test_under_formans_law_the_order_of_loads_counts():
    spells, sizes_mm = [(4000, 60, 0), (2200, 140, 0.65)], []
    for (early, *first), (late, *second) in (spells, spells[::-1]):
        rows = [{"cycles": cycles, "load": level(*second)} for cycles in (early, early + late)]
        found = estimate_after(strip("forman", level(*first)), rows).diagnosis.size_mm.p50
        sizes_mm.append(grown("forman", [first] * early + [second] * late)[early + late - 1])
        assert found == pytest.approx(sizes_mm[-1], rel=0.005)
    assert sizes_mm[0] > 1.05 * sizes_mm[1]


@each_law
def test_a_stress_factor_scales_past_and_future_alike(law):
    rows = [{"cycles": 1000, "load": blocks(*MIX)}]
    found = estimate_after(strip(law, level(70, 0.1), stress_factor=1.2), rows)
    scaled = [(1.2 * peak, ratio) for peak, ratio in one_by_one(*MIX)]
    expected = life(law, scaled, size_mm=grown(law, [(84, 0.1)] * 1000)[999])
    assert found.rul_cycles.p50 == pytest.approx(expected, rel=0.01)


@each_law
def test_each_particle_follows_its_own_exponent(law):
    document = merged(strip(law, blocks(*MIX)), {"growth": {"m": uniform(2.9, 3.4)}})
    model = model_of(document)
    state, _ = run(model, [{"cycles": at, "load": level(110, 0.5)} for at in (320, 1500)])
    cloud = state.belief.cloud
    sizes_mm = cloud.cracks_at(state.clock.exposure).size_mm
    for at in (cloud.m.argmin(), cloud.m.argmax()):
        expected = grown(law, one_by_one(*MIX) * 20 + [(110, 0.5)] * 1180, m=cloud.m[at])
        assert sizes_mm[at] == pytest.approx(expected[1499], rel=0.003)


@each_law
@pytest.mark.parametrize("peak_mpa", [55, 150])
def test_what_if_at_another_level_with_a_toughness_criterion(law, peak_mpa):
    model = model_of(strip(law, level(120, 0.1)))
    scenario = {"future_load": level(peak_mpa, 0.2)}
    found = what_if(model, tracking.initial_state(model), scenario, "", at_cycles=[200])
    sizes_mm = grown(law, cycle([(peak_mpa, 0.2)]))
    assert found.rul_cycles.p50 == pytest.approx(len(sizes_mm), rel=0.01)
    assert found.forecast[0].size_mm.p50 == pytest.approx(sizes_mm[199], rel=0.005)


@each_law
def test_a_mission_mix_with_an_uncertain_level_on_a_counter_of_flights(law):
    future = blocks(*MIX, repeats_every_cycles=2, scale=uniform(0.8, 1.2))
    document = strip(law, level(90, 0), future_load=future, filter={"particles": 8000})
    rul = estimate_after(document).rul_cycles
    for found, scale in ((rul.p05, 1.18), (rul.p95, 0.82)):
        cycles = [(scale * peak, ratio) for peak, ratio in one_by_one(*MIX)]
        assert found == pytest.approx(life(law, cycles) / 8, rel=0.02)


def test_formans_c_is_in_the_stated_units():
    ln_c = LAWS["forman"]["ln_c"] + math.log(1000) - (euler.M - 1) * math.log(1000) / 2
    document = strip("forman", level(90, 0.2))
    in_mm = merged(document, {"growth": {"units": "mm,MPa_sqrt_mm", "ln_c": ln_c}})
    expected = life("forman", [(90, 0.2)])
    assert estimate_after(in_mm).rul_cycles.p50 == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize("method", ["resample_move", "sir"])
def test_the_filter_finds_a_forman_crack_through_a_change_of_load(method):
    sizes_mm = grown("forman", chain([(70, 0)] * 2000, cycle(one_by_one(*MIX))), factor=1.4)
    at = np.linspace(0.05, 0.7, 12) * len(sizes_mm) // 1
    noisy_mm = np.random.default_rng(0).normal(np.take(sizes_mm, at.astype(int) - 1), 0.2)
    rows = [*size_rows(at, noisy_mm), {"cycles": 2000, "load": blocks(*MIX)}]
    growth = {"ln_c": normal(LAWS["forman"]["ln_c"], 0.5), "m": normal(euler.M, 0.1)}
    growth["critical_k_mpa_sqrt_m"] = normal(euler.CRITICAL_K, 2)
    document = strip("forman", level(70, 0), filter={"particles": 1000, "method": method})
    model = model_of(merged(document, {"growth": growth}))
    state, _ = run(model, sorted(rows, key=lambda row: row["cycles"]))
    state = tracking.state_from_arrays(model, tracking.state_to_arrays(state))
    rul = tracking.estimate(model, state, "").rul_cycles
    assert rul.p05 < len(sizes_mm) - at[-1] < rul.p95 < 2 * rul.p05


def test_a_frame_under_blocks_is_taken_at_their_highest_peak():
    steady = model_of(panel(filter={"particles": 300}))
    frame = tracking.simulate(steady, 0).reading("fbg", 0)
    kinds = [
        {"cycles": 9, "max_force_n": 1e4},
        {"cycles": 1, **steady.definition.load.model_dump(exclude_none=True)},
    ]
    mix = {"blocks": [{"ratio": 0, **kind} for kind in kinds]}
    mixed = estimate_after({**panel(filter={"particles": 300}), "load": mix}, [frame])
    assert mixed.diagnosis == tracking.estimate(steady, run(steady, [frame])[0], "").diagnosis


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"load": {"max_stress_mpa": 80}}, "load.ratio: is required"),
        ({"load": blocks(*MIX, ratio=0)}, "with blocks, ratio belongs in each block"),
        ({"load": blocks()}, "load.blocks: .* at least 1"),
        ({"load": blocks((0, 80, 0))}, r"load.blocks.0.cycles: should be greater"),
        ({"load": {**level(80, 0), "repeats_every_cycles": 1}}, "goes with blocks"),
        (
            {"load": {"blocks": [{"cycles": 1, "max_force_n": 9, "ratio": 0}]}},
            "load.blocks.0.max_force_n: this structure has no section",
        ),
        ({"future_load": {"max_stress_mpa": 80, "scale": 2}}, "scale goes with blocks"),
        ({"future_load": blocks(*MIX, scale=0)}, "future_load.scale: should be from"),
    ],
)
def test_a_bad_load_is_refused_by_name(fields, message):
    with pytest.raises(tracking.InvalidInputError, match=message):
        model_of({**strip("paris", level(80, 0)), **fields})


@pytest.mark.parametrize(
    ("growth", "message"),
    [
        ({"law": "walker"}, "'walker' needs gamma"),
        ({"law": "forman"}, "'forman' needs critical_k_mpa_sqrt_m"),
        ({"gamma": 0.5}, "gamma belongs to the law 'walker'"),
        ({"law": "walker", "gamma": 0.5, "learned": "0" * 64}, "goes with the law 'paris'"),
    ],
)
def test_a_law_needs_its_own_fields_and_no_others(growth, message):
    with pytest.raises(tracking.InvalidInputError, match=message):
        model_of(merged(strip("paris", level(80, 0)), {"growth": growth}))


def test_a_level_under_the_paris_law_is_stored_with_no_new_fields():
    stored = json.loads(
        model_of(strip("paris", level(80, 0))).definition.model_dump_json(exclude_none=True)
    )
    assert stored["load"] == level(80, 0)
    assert not {"gamma", "critical_k_mpa_sqrt_m"} & set(stored["growth"])


def test_a_forman_crack_that_starts_later_bears_only_the_later_loads():
    initial = {"size_mm": euler.START_MM, "cycles": 0, "crack_probability": 0.1}
    model = model_of(strip("forman", level(110, 0), initial=initial, filter={"particles": 400}))
    state, _ = run(model, [{"cycles": at, "load": level(90, 0.2)} for at in (500, 2500)])
    cloud, exposure = state.belief.cloud, state.clock.exposure
    cycles = cloud.elapsed_cycles(exposure) / model.crack.exposure.reference_cycles(
        model.crack.exposure.of(1, state.clock.load), cloud.m
    )
    at = np.abs(cycles - 1500).argmin()
    expected = grown("forman", [(90, 0.2)] * round(cycles[at]), cloud.paths.start.size_mm[at])
    assert cloud.cracks_at(exposure).size_mm[at] == pytest.approx(expected[-1], rel=0.002)


def test_formans_law_in_a_panel_is_the_paris_law_far_from_its_critical_k():
    known = {"ln_c": -26.76, "m": 3.2, "correlation": 0}
    paris = panel(growth=known, filter={"particles": 200})
    divisor = 0.9 * 1e4 * math.sqrt(1000)  # (1 − R) K_c in MPa√mm
    law = {"law": "forman", "critical_k_mpa_sqrt_m": 1e4, "ln_c": -26.76 + math.log(divisor)}
    rows = [{"cycles": at, "load": {"max_force_n": 3e4, "ratio": 0.1}} for at in (0, 9000)]
    one, other = (estimate_after(each, rows) for each in (paris, merged(paris, {"growth": law})))
    assert 0.995 * one.rul_cycles.mean < other.rul_cycles.mean < one.rul_cycles.mean
