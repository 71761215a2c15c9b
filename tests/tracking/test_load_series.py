import math
from itertools import cycle, pairwise

import numpy as np
import pytest
import rainflow

from cracktrack import tracking
from cracktrack.tracking.load_notices import about_loads
from tests.assets import estimate_after, merged, model_of, run
from tests.euler import LAWS, blocks, flights, grown, level, series, strip

STRESS_MPA = np.random.default_rng(0).normal(55, 25, 6000)
STATED = level(60, 0)  # one cycle in each flight


def sized(cycles, size_mm):
    return {"cycles": cycles, "size_mm": size_mm}


def size_after(rows, law="paris"):
    return estimate_after(strip(law, STATED), rows).diagnosis.size_mm.p50


def expected_mm(*spells):
    cycles = [(peak_mpa, 0) for count, peak_mpa in spells for _ in range(count)]
    return pytest.approx(grown("paris", cycles)[-1], rel=1e-3)


@pytest.mark.parametrize("law", LAWS)
def test_a_series_grows_the_crack_by_its_rainflow_cycles_however_it_is_cut(law):
    found = sorted(rainflow.extract_cycles(STRESS_MPA), key=lambda each: each[4])
    size_mm = 8.0
    for span, mean, share, _, _ in found:
        if (peak := mean + span / 2) > 0:
            (size_mm,) = grown(law, [(peak, 1 - span / peak)], size_mm, factor=share)
    whole = estimate_after(strip(law, STATED), [series(0, 600, STRESS_MPA)])
    assert whole.diagnosis.size_mm.p50 - 8 == pytest.approx(size_mm - 8, rel=0.01)

    edges = [0, 1, 2, 3, 700, 701, 2500, 5999, 6000]
    pieces = [series(a / 10, b / 10, STRESS_MPA[a:b]) for a, b in pairwise(edges)]
    cut, rel = estimate_after(strip(law, STATED), pieces), 2e-3 if law == "forman" else 1e-9
    assert cut.diagnosis.size_mm.p50 == pytest.approx(whole.diagnosis.size_mm.p50, rel=rel)

    # The recent mean does depend on the cuts. After a rest, the overall mean is the harsher.
    whole, cut = (
        estimate_after(strip(law, STATED), [*rows, series(600, 650, STRESS_MPA[-1:])])
        for rows in ([series(0, 600, STRESS_MPA)], pieces)
    )
    assert cut.rul_cycles.p50 == pytest.approx(whole.rul_cycles.p50, rel=max(rel, 1e-3))


def test_a_series_replaces_the_stated_load_for_its_span_and_a_gap_keeps_it():
    rows = [flights(1000, 3000, 40), flights(4000, 5000, 50)]
    assert size_after(rows) == expected_mm((1000, 60), (2000, 40), (1000, 60), (1000, 50))


def test_an_open_residual_counts_at_once():
    model = model_of(strip("paris", STATED))
    state, _ = run(model, [series(0, 0, [0, 120])])
    assert state.clock.exposure == pytest.approx(0.5 * 2**model.crack.exposure.exponents)


@pytest.mark.parametrize("peak_mpa", [45, 75])
def test_a_reading_within_a_span_counts_nothing_twice(peak_mpa):
    rows = [sized(900, 8.5), flights(0, 1000, peak_mpa), flights(1000, 4000, peak_mpa)]
    model = model_of(strip("paris", STATED))
    exposures = [run(model, rows[:count])[0].clock.exposure for count in (1, 2, 3)]
    assert np.all(np.diff(exposures, axis=0) >= 0)
    assert size_after(rows) == expected_mm((4000, peak_mpa))


def test_a_change_of_load_within_a_span_counts_nothing_twice():
    rows = [{"cycles": 900, "load": level(80, 0)}, sized(1000, 8.7), flights(500, 3000, 70)]
    assert size_after(rows) == expected_mm((500, 60), (2500, 70))


def test_several_messages_may_share_one_flight():
    rows = [series(0, 1, [0, 60] * 500, id=name) for name in "abc"]
    found = estimate_after(strip("paris", STATED), rows)
    left = len(grown("paris", cycle([(60, 0)]))) - 1500
    assert found.rul_cycles.p50 == pytest.approx(left / 1500, rel=0.005)


@pytest.mark.parametrize(("each", "peak_mpa", "ahead"), [(5, 60, (5, 60)), (1, 30, (1, 60))])
def test_rul_assumes_the_harsher_of_the_series_and_the_stated_load(each, peak_mpa, ahead):
    found = estimate_after(strip("paris", STATED), [flights(0, 400, peak_mpa, each)])
    left = grown("paris", cycle([(ahead[1], 0)]), found.diagnosis.size_mm.p50)
    assert found.rul_cycles.p50 == pytest.approx(len(left) / ahead[0], rel=0.005)


def test_toughness_is_held_against_the_highest_sample_until_another_load_is_stated():
    document, rows = strip("paris", STATED), [series(0, 100, [0, 200, 0])]
    spiked = {**document, "future_load": blocks((1e6, 60, 0), (1, 200, 0))}
    found = estimate_after(document, rows).rul_cycles.p50
    assert found == pytest.approx(estimate_after(spiked, rows).rul_cycles.p50, rel=1e-3)
    restated = estimate_after(document, [*rows, {"cycles": 1100, "load": level(61, 0)}])
    assert restated.rul_cycles.p50 > 1.3 * found


def test_without_initial_cycles_the_count_begins_with_the_first_sample():
    document = merged(strip("paris", STATED), {"initial": {"cycles": None}})
    found = estimate_after(document, [flights(7000, 9000, 70)])
    assert found.diagnosis.size_mm.p50 == expected_mm((2000, 70))


@pytest.mark.parametrize("law", ["paris", "forman"])
def test_a_stored_state_goes_on_as_the_live_one_does(law):
    model = model_of(strip(law, STATED))
    rows = [
        sized(90, 8),
        series(0, 100, STRESS_MPA[:9]),
        sized(150, 8),
        series(100, 200, STRESS_MPA[9:]),
    ]
    stored = None
    for row in rows:
        stored = tracking.state_from_arrays(
            model, tracking.state_to_arrays(run(model, [row], stored)[0])
        )
    assert tracking.estimate(model, stored, "") == tracking.estimate(model, run(model, rows)[0], "")


def test_a_series_in_the_wrong_unit_is_set_aside():
    model = model_of(strip("paris", STATED))
    state, (report,) = run(model, [series(0, 10, [0, 6e7, 0])])
    assert (report.flag, state.clock.meter) == ("implausible_reading", None)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"stress_mpa": [1, math.nan]}, "series.stress_mpa.1: should be a finite number"),
        ({"stress_mpa": [math.inf]}, "series.stress_mpa.0: should be a finite number"),
        ({"stress_mpa": []}, "at least 1"),
        ({"stress_mpa": [1], "force_n": [1]}, "exactly one of stress_mpa, force_n and"),
        ({"pressure_mpa": [1]}, "radius_mm and thickness_mm go together"),
        ({"force_n": [1]}, "series.force_n: this structure has no section .* give stress_mpa"),
        ({"stress_mpa": [1], "from_cycles": 11}, r"from_cycles \(11\) is after cycles"),
    ],
)
def test_a_bad_series_is_refused_by_name(fields, message):
    document = {"cycles": 10, "series": {"from_cycles": 0, **fields}}
    with pytest.raises(tracking.InvalidInputError, match=message):
        tracking.parse_observation(model_of(strip("paris", STATED)), document)


@pytest.mark.parametrize(
    ("rows", "codes"),
    [
        ([sized(50, 8), flights(0, 100, 60), flights(100, 200, 40)], []),
        ([flights(0, 100, 70)], ["load_above_stated"]),
        ([flights(0, 100, 0.06)], ["load_far_below_stated"]),
        ([flights(0, 100, 60), series(100, 110, [0, 0])], ["load_far_below_stated"]),
        ([series(0, 10, [0, 0]), flights(10, 300, 60)], []),
        ([sized(50, 8), flights(0, 100, 40)], ["readings_within_series"]),
    ],
)
def test_a_series_that_is_unlike_the_stated_load_is_remarked_on(rows, codes):
    model = model_of(strip("paris", STATED))
    assert [code for code, _ in about_loads(model, run(model, rows)[0].clock)] == codes


def test_a_series_across_a_repair_takes_nothing_back_from_the_new_crack():
    rows = [{"cycles": 3000, "repair": {}}, flights(0, 4000, 45)]
    assert size_after(rows) == expected_mm((4000, 45))
