"""Bad gauges are named and survived, and cracks are not taken for them."""

import numpy as np
import pytest

from benchmarks import field
from benchmarks.gauge_errors import changed, noisy, one_gauge
from benchmarks.panel_streams import healthy_stream
from cracktrack import tracking
from tests.assets import model_of, panel, run
from tests.tracking.field import (
    S14,
    faults,
    frames,
    plus,
    sees,
    signal,
    small_model,
    tracked,
    warnings,
)

RARE = {"crack_probability": 0.01}
WOBBLE = np.random.default_rng(0).normal(size=40)


@pytest.mark.parametrize(
    ("status", "value"),
    [
        ("dead", lambda n, sound: np.nan),
        ("dead", lambda n, sound: 10 * WOBBLE[n]),
        ("stuck", lambda n, sound: 700.0),
        ("stuck", lambda n, sound: -32768.0),
        ("jumped", lambda n, sound: sound - 150),
        ("drifting", lambda n, sound: sound - 2 * n),
        ("drifting", lambda n, sound: sound - 150 * (1 + n // 10)),
        ("erratic", lambda n, sound: sound + 300 * (-1) ** n),
        ("spiking", lambda n, sound: sound + 300 * (n % 6 == 0)),
    ],
    ids=["null", "zero", "held", "railed", "step", "ramp", "two steps", "wild", "spikes"],
)
@pytest.mark.slow
def test_the_gauge_nearest_the_crack_may_fail(status, value):
    found = tracked(one_gauge(frames(32), S14, 6, value))
    assert faults(found) == {"S14": status}
    assert sees(found)
    assert warnings(found) == {"gauge_fault"}


def test_the_report_says_since_when_and_by_how_much():
    model = small_model()
    rows = one_gauge(frames(20), 2, 6, lambda n, sound: sound - 150)
    report = tracking.diagnosis_detail(model, run(model, rows)[0], "a").gauges[2]
    assert (report.gauge, report.status, report.in_use) == ("S03", "jumped", True)
    assert (report.since_cycles, report.left_out) == (80, 3)
    assert report.offset_microstrain == pytest.approx(-150, abs=3 * report.offset_sd_microstrain)
    assert report.offset_sd_microstrain == pytest.approx(10 / 11**0.5, rel=0.25)


def test_a_gauge_that_comes_back_is_used_again():
    rows = one_gauge(frames(14), S14, 3, lambda n, sound: 0.0 if n < 6 else sound)
    assert (faults(tracked(rows[:9])), faults(tracked(rows))) == ({"S14": "dead"}, {})


def test_gauges_that_are_read_in_turns_are_not_dead_but_half_a_panel_may_be():
    def every_fourth(row, first):
        return {**row, "microstrain": dict(list(row["microstrain"].items())[first::4])}

    assert faults(tracked([every_fourth(row, n % 4) for n, row in enumerate(frames(9))])) == {}
    half = changed(frames(8), lambda n, values: values * ((n < 4) | (np.arange(20) < 10)))
    found = tracked(half)
    assert (warnings(found), found.status) == ({"gauge_fault", "few_gauges"}, "watch")


def test_a_spike_does_not_pass_for_a_crack_beside_its_gauge():
    rows = one_gauge(frames(8, crack=None), S14, 4, lambda n, sound: sound + 120 * (n == 0))
    assert tracked(rows[:5], initial=RARE).diagnosis.crack_probability < 0.01


@pytest.mark.parametrize("crack", [(-150, 40, 45), (200, -100, 30)])
def test_a_sudden_crack_is_no_fault_of_the_gauges(crack):
    found = tracked(plus(frames(14, crack=None), signal(crack), start=8), initial=RARE)
    assert sees(found, crack)
    assert (faults(found), found.status) == ({}, "watch")


def test_a_step_that_could_be_either_is_said_to_be():
    beside_s08 = (-75, -10, 18)
    found = tracked(plus(frames(12, crack=None), signal(beside_s08), start=8), initial=RARE)
    assert "fault_may_be_crack" in warnings(found)
    assert found.status == "watch"

    from_the_first = tracked(frames(6, beside_s08), initial=RARE)
    assert faults(from_the_first) == {}
    assert "one_gauge_only" in warnings(from_the_first)
    assert sees(from_the_first, beside_s08)


def test_a_crack_that_grows_under_a_gauge_is_followed():
    exact = {"kind": "strain", "noise_microstrain": 1e-3, "load_sd": 0, "offset_sd_microstrain": 0}
    start = {"size_mm": 8, "x_mm": -55, "y_mm": -10}
    truth = tracking.simulate(model_of(panel(initial=start, sources={"fbg": exact})), seed=0)
    counts = np.linspace(0, 0.9 * truth.life_cycles, 15).round().tolist()
    rows = noisy([truth.reading("fbg", count) for count in counts], np.random.default_rng(0))
    found, last = tracked(rows, initial=RARE), truth.at(counts[-1])
    assert last.x_mm - last.size_mm < -75
    assert sees(found, (last.x_mm, last.y_mm, last.size_mm))
    assert faults(found) == {}


def test_two_cracks_fit_no_crack_and_no_gauge_is_blamed():
    found = tracked(plus(frames(25, (-150, 50, 30)), signal((150, -80, 30))))
    assert "no_crack_fits" in warnings(found)
    assert (faults(found), found.status) == ({}, "watch")


def test_a_frozen_logger_is_not_a_healthy_panel_but_exact_frames_are():
    rows = frames(10, crack=None)
    frozen = [*rows[:7], *({**row, "microstrain": rows[6]["microstrain"]} for row in rows[7:])]
    found = tracked(frozen, initial=RARE)
    assert (set(faults(found).values()), found.status, found.cycles) == ({"stuck"}, "watch", 90)
    assert warnings(tracked(healthy_stream(8), initial=RARE)) == {"crack_unlikely"}


def test_coarse_values_that_repeat_by_chance_are_not_stuck():
    coarse = changed(frames(30), lambda _, values: 20 * np.round(values / 20))
    assert faults(tracked(coarse)) == {}


def test_a_crack_past_the_domain_is_warned_of():
    past_the_edge = signal((0, 150, 30)) + 2 * (signal((0, 150, 30)) - signal((0, 140, 30)))
    assert "outside_domain" in warnings(tracked(plus(frames(15, crack=None), past_the_edge)))


def test_a_history_for_the_fleet_is_not_swayed_by_bad_gauges():
    rows = one_gauge(frames(20), S14, 6, lambda n, sound: sound - 150)
    rows = one_gauge(rows, S14 - 1, 0, lambda n, sound: sound + 400 * (n == 12))
    model = small_model()
    records = [tracking.parse_observation(model, row) for row in rows]
    history = tracking.history_of("a", model, run(model, rows)[0], records)
    assert len(history.size_mm) == 20
    assert np.all(np.abs(np.array(history.size_mm) - 30) < 4 * np.array(history.noise_mm))


@pytest.mark.slow
def test_the_independent_paths_meet_the_targets():
    outcomes = [field.run_once(field.STUDIES["faults"], run, particles=500) for run in range(10)]
    assert field.meets_targets(outcomes), field.mean_score(outcomes)
    assert all(each.blamed == each.case.faulty for each in outcomes)
