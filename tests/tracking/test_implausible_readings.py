import numpy as np
import pytest

from cracktrack import tracking
from tests.assets import estimate_after, fuselage, model_of, panel, run, size_rows, trouble, uniform
from tests.exact import size_after_mm

CYCLES = np.arange(100, 1001, 100)
GOOD = size_rows(CYCLES, np.random.default_rng(0).normal(size_after_mm(CYCLES), 0.5))
SET_ASIDE = "implausible_reading"


def figures(found):
    return found.model_dump(exclude={"observations", "warnings"})


def codes(found):
    return trouble(found.warnings)


def flags(reports):
    return [report.flag for report in reports]


@pytest.mark.parametrize("method", ["resample_move", "sir"])
@pytest.mark.parametrize("size_mm", [0.0148, 30.0, 14_800.0, 1e300])
def test_an_outlier_is_flagged_and_leaves_no_trace(size_mm, method):
    asset, outlier = fuselage(filter={"method": method}), {"cycles": 1050, "size_mm": size_mm}
    found = estimate_after(asset, [*GOOD, outlier])
    assert figures(found) == figures(estimate_after(asset, GOOD))
    assert (found.observations, codes(found)) == (11, [SET_ASIDE])

    later = {"cycles": 1100, "size_mm": 15.5}
    with_it, without = (estimate_after(asset, [*GOOD, *rows, later]) for rows in ([outlier], []))
    assert figures(with_it) == figures(without)


def test_three_that_agree_are_believed():
    model = model_of(fuselage())
    jumped = size_rows([1020, 1040, 1060, 1080], [30.1, 30.4, 31.2, 31.5])
    state, reports = run(model, [*GOOD, *jumped])
    assert flags(reports[-4:]) == [SET_ASIDE, SET_ASIDE, None, None]
    assert [key.cycles for key in reports[-2].reinstated] == [1020, 1040]
    found = tracking.estimate(model, state, "a")
    assert found.diagnosis.size_mm.p50 == pytest.approx(31.5, abs=0.6)
    assert codes(found) == ["estimate_restarted"]


@pytest.mark.parametrize(
    "sizes_mm", [[35, 45, 28, 60], [0.015, 0.0151, 0.0152, 0.0153]], ids=["erratic", "meters"]
)
def test_others_are_not_believed_but_their_cycles_use_up_life(sizes_mm):
    model = model_of(fuselage(sources={"visual": {"kind": "crack_size", "noise_mm": 1.0}}))
    state, _ = run(model, GOOD)
    before = tracking.estimate(model, state, "a")
    state, reports = run(model, size_rows([1050, 1100, 1150, 1200], sizes_mm), state)
    after = tracking.estimate(model, state, "a")
    assert flags(reports) == [SET_ASIDE] * 4
    assert after.growth == before.growth
    assert (after.cycles, after.rul_cycles.p50) == (
        1200,
        pytest.approx(before.rul_cycles.p50 - 200),
    )


@pytest.mark.parametrize("size_mm", [1.48, 10.0], ids=["centimeters", "stuck"])
def test_a_well_known_crack_does_not_shrink(size_mm):
    found = estimate_after(fuselage(), [*GOOD, *size_rows(1001 + np.arange(15), [size_mm] * 15)])
    assert found.diagnosis.size_mm.p05 > 14
    assert (found.status, codes(found)) == ("watch", [SET_ASIDE, "source_disagrees"])


def test_a_majority_of_good_readings_undoes_a_false_jump():
    cycles = np.arange(1100, 1501, 100)
    rows = [
        *GOOD,
        *size_rows([1020, 1040, 1060], [30, 30.4, 31]),
        *size_rows(cycles, size_after_mm(cycles)),
    ]
    model = model_of(fuselage())
    state, reports = run(model, rows)
    assert flags(reports[-5:]) == [SET_ASIDE] * 3 + [None] * 2
    found = tracking.estimate(model, state, "a")
    assert found.diagnosis.size_mm.p50 == pytest.approx(size_after_mm(1500), abs=0.5)


def test_readings_far_past_the_limit_mean_failure():
    asset = fuselage(failure={"size_mm": 20})
    assert (
        estimate_after(asset, [*GOOD, *size_rows([1001, 1002, 1003], [70] * 3)]).status == "failed"
    )


@pytest.mark.parametrize("start_mm", [5.0, 25.0])
def test_a_wrong_initial_size_is_overruled_from_the_first_reading_on(start_mm):
    cycles = np.array([0, 30, 60])
    rows = size_rows(cycles + 9000, size_after_mm(cycles, start_mm))
    found = estimate_after(fuselage(initial={"cycles": None}), rows)
    assert found.diagnosis.size_mm.p50 == pytest.approx(rows[-1]["size_mm"], abs=0.5)


@pytest.mark.parametrize(
    ("changes", "rows"),
    [
        (
            {"sources": {"visual": {"kind": "crack_size", "noise_mm": uniform(0.05, 3)}}},
            [*GOOD, {"cycles": 1001, "size_mm": 30}],
        ),
        ({"initial": {"size_mm": uniform(1, 30)}}, [{"cycles": 0, "size_mm": 0.02}]),
    ],
    ids=["learned noise", "meters near a vague prior"],
)
def test_vagueness_does_not_excuse_an_outlier(changes, rows):
    _, reports = run(model_of(fuselage(**changes)), rows)
    assert flags(reports) == [None] * (len(rows) - 1) + [SET_ASIDE]


@pytest.mark.parametrize(("noise_mm", "expected"), [(0.5, False), (1.1, True)])
def test_noise_beyond_what_was_stated_is_a_poor_fit(noise_mm, expected):
    cycles = np.arange(20, 1201, 20)
    rows = size_rows(cycles, np.random.default_rng(0).normal(size_after_mm(cycles), noise_mm))
    assert ("poor_fit" in codes(estimate_after(fuselage(), rows))) == expected


@pytest.mark.parametrize(
    "rows",
    [
        size_rows(2**32 + np.arange(4), [15.0] * 4),
        size_rows([1_100_000, 1_200_000, 1_300_000], [15.5, 16.2, 17.0]),
        [{"cycles": 2**32, "load": {"max_stress_mpa": 78.6, "ratio": 0}}],
        [{"cycles": 1000, "load": {"max_stress_mpa": 0.0786, "ratio": 0}}],
        [{"cycles": 1000, "load": {"max_stress_mpa": 78.6e6, "ratio": 0}}],
    ],
    ids=["counter overflow", "cycles times 1000", "late load", "GPa", "Pa"],
)
def test_an_absurd_count_or_load_is_flagged_and_changes_nothing(rows):
    found = estimate_after(fuselage(), [*GOOD, *rows])
    assert figures(found) == figures(estimate_after(fuselage(), GOOD))
    assert codes(found) == [SET_ASIDE]


def test_a_good_reading_between_outliers_ends_their_run():
    rows = size_rows([1020, 1040, 1060, 1080, 1100], [30, 30, 15.2, 30, 30])
    _, reports = run(model_of(fuselage()), [*GOOD, *rows])
    assert flags(reports[-5:]) == [SET_ASIDE, SET_ASIDE, None, SET_ASIDE, SET_ASIDE]


def test_a_sharp_reading_of_a_vague_crack_is_no_outlier():
    asset = fuselage(
        initial={"size_mm": uniform(1, 40)},
        sources={"visual": {"kind": "crack_size", "noise_mm": 0.001}},
        filter={"particles": 500},
    )
    found = estimate_after(asset, [{"cycles": 0, "size_mm": 17.0}])
    assert found.diagnosis.size_mm.mean == pytest.approx(17, abs=0.0005)
    assert found.diagnosis.size_mm.sd == pytest.approx(0.001, rel=0.25)


def test_a_spike_costs_one_value_and_a_large_crack_none():
    quiet = {"fbg": {"kind": "strain", "noise_microstrain": 1}}
    model = model_of(panel(sources=quiet, filter={"particles": 1000}))
    where = {"size_mm": 44, "x_mm": 30, "y_mm": 50}
    truth = tracking.simulate(model_of(panel(sources=quiet, initial=where)), seed=0)
    good, spiked = truth.reading("fbg", 0), truth.reading("fbg", 10)
    spiked["microstrain"]["S07"] += 300
    absurd = {"source": "fbg", "cycles": 20, "microstrain": {"S01": 1e308, "S02": -1e308}}
    state, reports = run(model, [good, spiked, absurd])
    assert flags(reports) == [None, None, SET_ASIDE]
    found = tracking.diagnosis_detail(model, state, "a")
    assert {each.gauge: each.left_out for each in found.gauges if each.left_out} == {"S07": 1}
    assert (found.size_mm.p50, found.x_mm.p50) == pytest.approx((44, 30), abs=1.5)
