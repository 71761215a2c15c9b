"""Calibration on the healthy panel, measured force and temperature, and the errors that last."""

import numpy as np
import pytest
from scipy import stats
from scipy.linalg import block_diag

from benchmarks.gauge_errors import as_baseline, changed, noisy, one_gauge, spiked
from benchmarks.panel_streams import healthy_stream
from cracktrack import tracking
from cracktrack.inference.evidence import fit_in_turn
from cracktrack.inference.strain import Frame
from tests.assets import run
from tests.tracking.field import (
    CRACK,
    HEALTHY,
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

OFFSETS = np.random.default_rng(0).uniform(-30, 30, 20)
RARE = {"crack_probability": 0.01}


def baseline(count, seed=1):
    return as_baseline(plus(frames(count, crack=None, seed=seed), OFFSETS))


def reports(rows):
    model = small_model()
    return tracking.diagnosis_detail(model, run(model, rows)[0], "a").gauges


def test_frames_in_turn_have_the_joint_gaussian_of_their_lasting_errors():
    model = small_model(initial={"size_mm": 20, "x_mm": 0})
    source, cloud = model.sources["fbg"], tracking.initial_state(model).belief.cloud
    predicted = source.predict(cloud, cloud.paths.start).astype(float)
    loads, warmings = np.array([1.0, 0.5, 0.8]), np.array([10.0, -5.0, 30.0])
    exact = np.outer(loads, predicted[0]) + 23 * warmings[:, np.newaxis]
    read = np.random.default_rng(0).normal(exact, 10)
    pieces = [
        source.evidence(Frame(values, load, 10, cloud.origin, 20 + warming), HEALTHY, 20)
        for values, load, warming in zip(read, loads, warmings, strict=True)
    ]
    found = sum(fit.log_likelihood for fit in fit_in_turn(model.sources, cloud, pieces))

    by_load = 0.02**2 * np.outer(HEALTHY, HEALTHY)
    surrogate = np.diag(model.bundle.strain_error_microstrain(20) ** 2)
    own = [100 * np.eye(20) + 25**2 + load**2 * (by_load + surrogate) for load in loads]
    thermal = 500**2 + 15**2 * np.outer(warmings, warmings)
    lasting = np.kron(np.ones((3, 3)), np.eye(20) + 25**2) + np.kron(thermal, np.ones((20, 20)))
    covariance = block_diag(*own) + lasting + np.kron(np.outer(loads, loads), by_load)
    joint = stats.multivariate_normal((read - 23 * warmings[:, np.newaxis]).ravel(), covariance)
    expected = joint.logpdf(np.hstack([load * predicted for load in loads]))
    assert np.ptp(expected) > 10
    assert np.ptp(found - expected) < 2e-3


def test_a_baseline_gives_each_offset_and_noise_through_spikes_and_a_dead_gauge():
    rng = np.random.default_rng(2)
    rows = one_gauge(baseline(100), 4, 0, lambda n, sound: sound + rng.normal(0, 28))
    found = reports(spiked(one_gauge(rows, 0, 0, lambda *_: 0.0), 0.01, rng))
    assert found[0].baseline_frames == 0
    offset, sd, noise = np.transpose(
        [
            (each.offset_microstrain, each.offset_sd_microstrain, each.noise_microstrain)
            for each in found[1:]
        ]
    )
    miss = offset - OFFSETS[1:]
    assert np.all(np.abs(miss - np.median(miss)) < 3.5 * sd)
    of_the_mean, least, of_the_load = (
        noise / 100**0.5,
        noise / 10,
        0.02 * (HEALTHY - HEALTHY.mean()),
    )
    assert sd == pytest.approx(np.sqrt(of_the_mean**2 + least**2 + of_the_load[1:] ** 2), rel=0.15)
    assert noise[3] == pytest.approx(30, rel=0.2)
    assert np.delete(noise, 3) == pytest.approx(10, rel=0.25)


@pytest.mark.parametrize(
    ("stated", "in_frames", "learned"),
    [(2, None, 10), (30, None, 30), (2, 10, 2)],
    ids=["understated", "a quiet hangar", "frames that say they are noisy"],
)
def test_a_baseline_can_only_raise_the_noise(stated, in_frames, learned):
    rows = [{**row, "noise_microstrain": in_frames} for row in as_baseline(frames(40, crack=None))]
    model = small_model(sources={"fbg": {"kind": "strain", "noise_microstrain": stated}})
    found = tracking.diagnosis_detail(model, run(model, rows)[0], "a").gauges
    assert np.mean([each.noise_microstrain for each in found]) == pytest.approx(learned, rel=0.1)


def test_gauges_that_are_zeroed_on_a_measured_crack_do_not_hide_it():
    measured = {"source": "visual", "cycles": 0, "size_mm": 30}
    rows = [{**row, "cycles": row["cycles"] + 1} for row in plus(frames(30), OFFSETS)]
    found = tracked([measured, *({**row, "baseline": True} for row in rows[:10]), *rows[10:]])
    assert found.diagnosis.size_mm.p05 < 30.2 < found.diagnosis.size_mm.p95 < 32
    assert warnings(found) == set()


def test_a_short_baseline_leaves_a_doubt_that_no_number_of_frames_removes():
    later = plus(frames(40), OFFSETS)
    short, long = (tracked([*baseline(count), *later]).diagnosis.size_mm for count in (1, 150))
    assert short.p05 < CRACK[2] < short.p95
    assert short.sd > 1.8 * long.sd


def test_offsets_pass_for_a_crack_without_a_baseline_and_not_with_one():
    later = plus(frames(25, crack=None), OFFSETS)
    assert "no_crack_fits" in warnings(tracked(later, initial=RARE))
    assert tracked([*baseline(5), *later], initial=RARE).diagnosis.crack_probability < 0.02


def test_a_baseline_at_several_forces_parts_zero_from_gain():
    rng = np.random.default_rng(3)
    gains = rng.normal(1, 0.04, 20)

    def at_forces(count, crack):
        shares = rng.uniform(0.3, 1.2, count)
        exact = healthy_stream(count, 10, signal(crack))
        rows = noisy(changed(exact, lambda n, at_peak: shares[n] * gains * at_peak + OFFSETS), rng)
        return [{**row, "frame_force_n": 35_000 * s} for row, s in zip(rows, shares, strict=True)]

    found = tracked([*as_baseline(at_forces(40, None)), *at_forces(30, CRACK)])
    assert sees(found)
    assert (faults(found), warnings(found)) == ({}, set())


@pytest.mark.parametrize("microstrain_per_c", [23, 11, 0])
def test_a_measured_temperature_needs_no_coefficient(microstrain_per_c):
    temperatures_c = np.random.default_rng(4).uniform(-40, 50, 15).tolist()
    rows = changed(frames(15), lambda n, values: values + microstrain_per_c * temperatures_c[n])
    found = tracked(
        [{**row, "temperature_c": t} for row, t in zip(rows, temperatures_c, strict=True)]
    )
    assert sees(found)
    assert warnings(found) == set()


def test_a_warm_spell_is_no_crack():
    warm = plus(frames(40, crack=None), 3 * 23)
    assert tracked(warm, initial=RARE).diagnosis.crack_probability < 0.01


def test_a_frame_that_sorts_before_the_baseline_is_forgotten():
    first, *later = plus(frames(6), OFFSETS)
    found = tracked([first, *baseline(20), *later])
    assert sees(found)
    assert warnings(found) == set()


def test_a_baseline_may_come_before_the_count_begins_and_does_not_start_it():
    assert tracked(baseline(2), initial={"cycles": 500}).cycles == 500
    late_start = [{**row, "cycles": row["cycles"] + 10**6} for row in plus(frames(5), OFFSETS)]
    assert sees(tracked([*baseline(20), *late_start]))


def test_a_late_baseline_cannot_hide_a_crack():
    rows = frames(12)
    late = [*rows[:6], *({**row, "baseline": True} for row in rows[6:9]), *rows[9:]]
    found = tracked(late)
    assert sees(found)
    assert warnings(found) == {"baseline_ignored"}


def test_all_that_is_known_of_the_gauges_survives_storage():
    rows = one_gauge(plus(frames(16, crack=None), OFFSETS), S14, 4, lambda n, sound: sound + 150)
    late = {**rows[0], "cycles": 112, "baseline": True}
    rows = [
        *baseline(8),
        *rows[:12],
        late,
        {"cycles": 115, "repair": {"note": "Patched"}},
        *rows[12:],
    ]
    model = small_model(initial=RARE, filter={"particles": 200})
    stored = tracking.initial_state(model)
    for row in rows:
        stored, _ = run(model, [row], stored)
        stored = tracking.state_from_arrays(model, tracking.state_to_arrays(stored))
    straight, _ = run(model, rows)
    for view in (tracking.estimate, tracking.diagnosis_detail):
        assert view(model, stored, "a") == view(model, straight, "a")
    assert faults(tracking.estimate(model, stored, "a")) == {"S14": "jumped"}
