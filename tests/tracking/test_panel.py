"""Tracking on the reference panel, from strains that an independent solver computed."""

import numpy as np
import pytest

from benchmarks.panel_accuracy import Score, run_once
from benchmarks.panel_streams import NOMINAL_C, PATHS, stream
from cracktrack import tracking
from tests.assets import estimate_after, model_of, panel, run, trouble
from tests.exact import percentiles, weighted_quantiles

EXACT_LOAD = {
    "fbg": {"kind": "strain", "noise_microstrain": 10, "load_sd": 0, "offset_sd_microstrain": 0}
}
FEW = {"particles": 1000}


@pytest.fixture(scope="module")
def frames():
    return stream(PATHS[1], NOMINAL_C, 10.0, np.random.default_rng(0))


def rows_of(frames):
    return [frame.observation for frame in frames]


def changed(row, change):
    return {
        **row,
        "microstrain": {name: change(value) for name, value in row["microstrain"].items()},
    }


@pytest.mark.parametrize(("path", "life_cycles"), list(zip(PATHS, [74_790, 71_007], strict=True)))
def test_a_known_crack_has_the_independent_solvers_life(path, life_cycles):
    first = stream(path, NOMINAL_C, 0.0, np.random.default_rng(0))[0]
    assert first.rul_cycles == pytest.approx(life_cycles, rel=5e-4)
    asset = panel(
        growth={"ln_c": np.log(NOMINAL_C), "m": 3.2, "scatter": 0},
        initial={"size_mm": 10, "x_mm": first.x_mm, "y_mm": first.y_mm},
    )
    rul = estimate_after(asset).rul_cycles
    assert rul.p50 == pytest.approx(life_cycles, rel=0.015)
    assert rul.p05 < life_cycles < rul.p95  # the surrogate's error in K is all the spread there is


@pytest.mark.slow
def test_errors_at_three_quarters_of_life_meet_the_targets():
    asset = panel(sources=EXACT_LOAD, filter=FEW)
    mean = Score(*np.mean([run_once(asset, seed, (0.75,))[0] for seed in range(16)], axis=0))
    assert mean.meets_targets(), mean


@pytest.mark.slow
def test_the_papers_filter_finds_the_crack():
    asset = panel(sources=EXACT_LOAD, filter={"particles": 2000, "method": "sir"})
    (score,) = run_once(asset, 1, (0.9,))
    assert score.location_error_mm < 15
    assert score.size_error_mm < 3


def test_each_bay_keeps_the_probability_that_a_grid_gives_it():
    """Frames taken at one count see one crack, so the posterior is on (x, y, a) alone."""
    frames = stream(PATHS[0], NOMINAL_C, 10.0, np.random.default_rng(2))
    rows = [{**row, "cycles": 0, "id": f"{n:02}"} for n, row in enumerate(rows_of(frames[:4]))]
    model = model_of(panel(sources=EXACT_LOAD))
    axes = np.arange(-222.5, 225, 5), np.arange(-147.5, 150, 5), np.arange(5.1, 25, 0.2)
    grid = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 3)
    mean_frame = np.mean([list(row["microstrain"].values()) for row in rows], axis=0)
    posterior = (
        -0.5
        * len(rows)
        * np.square((model.bundle.strain_microstrain(grid) - mean_frame) / 10).sum(1)
    )
    bays = np.bincount(np.digitize(grid[:, 0], [-75, 75]), np.exp(posterior - posterior.max()))

    detail = tracking.diagnosis_detail(model, run(model, rows)[0], "a")
    by_column = np.sum(detail.location_map.probabilities, axis=0)
    assert by_column.reshape(3, -1).sum(axis=1) == pytest.approx(bays / bays.sum(), abs=0.04)
    assert bays.min() > 0.02 * bays.sum()  # or the case would prove little
    assert percentiles(detail.size_mm) == pytest.approx(
        weighted_quantiles(grid[:, 2], posterior), abs=0.5
    )
    assert {np.digitize(mode.x_mm, [-75, 75]) for mode in detail.locations} == {0, 1, 2}
    assert sum(mode.probability for mode in detail.locations) == pytest.approx(1, abs=0.01)


@pytest.mark.slow
def test_common_errors_lost_gauges_and_size_readings_mix(frames):
    rng, rows = np.random.default_rng(1), []
    for index, frame in enumerate(frames[:66]):
        load, offset = rng.normal(1, 0.02), rng.normal(0, 25)
        row = changed(frame.observation, lambda value, a=load, b=offset: a * value + b)
        rows.append(changed(row, lambda value: None if rng.random() < 0.2 else value))
        if index % 20 == 10:
            size_mm = rng.normal(frame.size_mm, 0.5)
            rows.append({"source": "visual", "cycles": row["cycles"], "size_mm": size_mm})
    found, truth = estimate_after(panel(filter=FEW), rows), frames[65]
    assert found.diagnosis.size_mm.p50 == pytest.approx(truth.size_mm, abs=2)
    best = found.diagnosis.locations[0]
    assert (best.x_mm, best.y_mm) == pytest.approx((truth.x_mm, truth.y_mm), abs=12)
    assert found.rul_cycles.p05 < truth.rul_cycles < found.rul_cycles.p95
    assert trouble(found.warnings) == []


def test_a_frame_at_half_the_force_is_a_frame_with_twice_the_noise(frames):
    row = frames[60].observation
    halved = {**changed(row, lambda value: value / 2), "frame_force_n": 17_500}
    quiet = {"fbg": {**EXACT_LOAD["fbg"], "noise_microstrain": 5}}
    at_peak = estimate_after(panel(sources=EXACT_LOAD, filter=FEW), [row])
    assert estimate_after(panel(sources=quiet, filter=FEW), [halved]) == at_peak


def test_a_frame_with_no_gauges_only_moves_the_clock(frames):
    rows = rows_of(frames[:3])
    before = estimate_after(panel(filter=FEW), rows)
    after = estimate_after(
        panel(filter=FEW), [*rows, changed(frames[3].observation, lambda _: None)]
    )
    assert after.growth == before.growth
    assert after.rul_cycles.p50 < before.rul_cycles.p50


def test_sirs_jitter_keeps_a_crack_too_small_to_place_on_the_panel():
    definition = panel(initial={"size_mm": 5}, filter={"method": "sir", "particles": 500})
    model = model_of(definition)
    truth = tracking.simulate(model, seed=0)
    found = estimate_after(definition, [truth.reading("fbg", cycles) for cycles in range(30)])
    domain = model.bundle.manifest.domain
    for summary, (low, high) in zip(
        (found.diagnosis.x_mm, found.diagnosis.y_mm), (domain.x_mm, domain.y_mm), strict=True
    ):
        assert low < summary.p05 < summary.p95 < high
