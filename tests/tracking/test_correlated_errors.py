"""Readings that state their own noise, and errors that carry over from one reading to the next."""

import numpy as np
import pytest
from scipy import signal

from cracktrack import tracking
from tests import exact
from tests.assets import estimate_after, fuselage, model_of, panel, run, size_rows, trouble, uniform
from tests.exact import CRITICAL_MM, cycles_between, percentiles, size_after_mm, weighted_quantiles

M, START_MM = np.meshgrid(np.linspace(3.3, 4.3, 501), np.linspace(7, 13, 151))


def asset(**source):
    return fuselage(
        growth={"ln_c": exact.TRUE_LN_C},
        initial={"size_mm": uniform(7, 13)},
        sources={"visual": {"kind": "crack_size", **source}},
        filter={"particles": 4000},
    )


def unit_errors(shape, correlation, seed=0):
    """Stationary AR(1) along the first axis."""
    shocks = np.random.default_rng(seed).standard_normal(shape)
    shocks[1:] *= np.sqrt(1 - correlation**2)
    return signal.lfilter([1], [1, -correlation], shocks, axis=0)


def chi_square(cycles, readings_mm, noise_mm, correlation):
    """On the grid, from the dense covariance."""
    lags = np.abs(np.subtract.outer(*[np.arange(len(cycles))] * 2))
    covariance = np.outer(noise_mm, noise_mm) * correlation**lags
    alive = size_after_mm(cycles[-1], START_MM, m=M) < 60
    misses = readings_mm - size_after_mm(cycles, START_MM[alive, None], m=M[alive, None])
    found = np.full(M.shape, np.inf)
    found[alive] = np.einsum("ij,ij->i", misses @ np.linalg.inv(covariance), misses)
    return found


def assert_rul_matches(found, log_posterior):
    rul = cycles_between(START_MM, CRITICAL_MM, m=M) - found.cycles
    expected = weighted_quantiles(rul, log_posterior)
    # In terms of the interval's width, which is what a wrong noise gets wrong.
    assert percentiles(found.rul_cycles) == pytest.approx(expected, abs=0.06 * np.ptp(expected))
    assert trouble(found.warnings) == []


@pytest.mark.parametrize(
    ("count", "correlation", "is_stated"),
    [(12, 0.7, False), (300, 0.95, False), (100, 0.0, True)],
)
def test_rul_matches_the_exact_posterior(count, correlation, is_stated):
    cycles = np.linspace(0, 1500, count)
    stating = np.flatnonzero(np.arange(count) % 3) if is_stated else []
    noise_mm = np.full(count, 0.5)
    noise_mm[stating] *= np.exp(np.sin(stating))
    readings_mm = size_after_mm(cycles) + noise_mm * unit_errors(count, correlation)
    rows = size_rows(cycles, readings_mm)
    for at in stating:
        rows[at]["noise_mm"] = noise_mm[at]
    found = estimate_after(asset(noise_mm=0.5, noise_correlation=correlation), rows)
    assert_rul_matches(found, -chi_square(cycles, readings_mm, noise_mm, correlation) / 2)


@pytest.mark.parametrize("stated", ["with a wobble", "by half, beside a learned noise"])
def test_stated_noise_does_not_make_correlated_readings_worth_more(stated):
    cycles, rng = np.linspace(0, 1500, 100), np.random.default_rng(1)
    readings_mm = size_after_mm(cycles) + 0.5 * unit_errors(100, 0.95)
    rows = size_rows(cycles, readings_mm)
    if stated == "with a wobble":
        noise_mm, rows = 0.5, [row | {"noise_mm": rng.normal(0.5, 0.05)} for row in rows]
    else:
        noise_mm = uniform(0.05, 3)
        rows = [row | {"noise_mm": 0.5} if rng.random() < 0.5 else row for row in rows]
    found = estimate_after(asset(noise_mm=noise_mm, noise_correlation=0.95), rows).diagnosis.size_mm
    posterior = -chi_square(cycles, readings_mm, np.full(100, 0.5), 0.95) / 2
    low, median, high = weighted_quantiles(size_after_mm(1500, START_MM, m=M), posterior)
    assert 0.95 < (found.p95 - found.p05) / (high - low) < 1.5
    assert found.p50 == pytest.approx(median, abs=0.25 * (high - low))


def test_a_noise_that_keeps_rising_is_not_taken_for_growth():
    cycles, noise_mm = np.linspace(0, 1500, 60), np.linspace(0.2, 1, 60)
    sizes_mm = size_after_mm(cycles) - noise_mm  # an error of one sd that hardly changes
    rows = [
        row | {"noise_mm": sd}
        for row, sd in zip(size_rows(cycles, sizes_mm), noise_mm, strict=True)
    ]
    found = estimate_after(asset(noise_mm=0.5, noise_correlation=0.999), rows).diagnosis.size_mm
    assert found.p05 < size_after_mm(1500) < found.p95 < found.p05 + 4 * noise_mm[-1]


def test_coarse_readings_do_not_drown_precise_ones_between_them():
    cycles, noise_mm = np.linspace(0, 1500, 60), np.tile([1, 0.01], 30)
    rows = size_rows(cycles, size_after_mm(cycles) + noise_mm * unit_errors(60, 0.9))
    rows[1::2] = [row | {"noise_mm": 0.01} for row in rows[1::2]]
    found = estimate_after(asset(noise_mm=1, noise_correlation=0.9), rows).diagnosis.size_mm
    assert abs(found.mean - size_after_mm(1500)) < 3 * found.sd < 0.1


def test_an_error_that_fades_in_an_outage_is_not_taken_for_growth():
    cycles = np.append(np.linspace(0, 300, 30), np.linspace(1200, 1500, 30))
    errors_mm = np.repeat([0.3, -0.1], 30)  # a step of under six innovations
    rows = size_rows(cycles, size_after_mm(cycles) + errors_mm)
    found = estimate_after(asset(noise_mm=0.5, noise_correlation=0.99), rows).rul_cycles
    true = cycles_between(size_after_mm(1500), CRITICAL_MM)
    assert abs(found.p50 - true) < found.sd


def test_a_step_within_the_noise_does_not_restart_the_estimate():
    cycles = np.linspace(0, 1200, 60)
    rows = size_rows(cycles, size_after_mm(cycles) + unit_errors(60, 0.99) - 2 * (cycles > 1000))
    assert trouble(estimate_after(asset(noise_mm=1, noise_correlation=0.99), rows).warnings) == []


def test_errors_that_do_not_carry_over_as_stated_are_a_poor_fit():
    cycles = np.linspace(0, 1200, 60)
    rows = size_rows(cycles, size_after_mm(cycles) + 0.5 * unit_errors(60, 0))
    found = estimate_after(asset(noise_mm=0.5, noise_correlation=0.99), rows)
    assert "poor_fit" in trouble(found.warnings)


@pytest.mark.slow
def test_a_correlated_noise_is_learned():
    cycles, noises_mm = np.linspace(0, 1500, 150), np.linspace(0.1, 2, 96)
    readings_mm = size_after_mm(cycles) + 0.6 * unit_errors(150, 0.9)
    squares = chi_square(cycles, readings_mm, np.ones(150), 0.9)[..., None]
    posterior = -squares / (2 * noises_mm**2) - 150 * np.log(noises_mm)
    definition = asset(noise_mm=uniform(0.1, 2), noise_correlation=0.9)
    found = estimate_after(definition, size_rows(cycles, readings_mm))
    assert_rul_matches(found, np.logaddexp.reduce(posterior, axis=-1))
    learned = percentiles(found.sources["visual"].noise_mm)
    assert learned == pytest.approx(weighted_quantiles(noises_mm, posterior), abs=0.025)


def test_readings_that_state_their_noise_do_not_teach_the_sources():
    cycles = np.linspace(0, 1500, 120)
    noise_mm = np.tile([0.05, 0.8], 60)
    rows = size_rows(cycles, size_after_mm(cycles) + noise_mm * unit_errors(120, 0))
    rows[::2] = [row | {"noise_mm": 0.05} for row in rows[::2]]
    learned = estimate_after(asset(noise_mm=uniform(0.02, 2)), rows).sources["visual"].noise_mm
    assert learned.p50 == pytest.approx(0.8 * unit_errors(120, 0)[1::2].std(), rel=0.05)


def test_an_outlier_does_not_spoil_the_readings_after_it():
    cycles = np.linspace(0, 1000, 40)
    rows = size_rows(cycles, size_after_mm(cycles) + 0.5 * unit_errors(40, 0.95))
    rows[20]["size_mm"] += 5
    _, reports = run(model_of(asset(noise_mm=0.5, noise_correlation=0.95)), rows)
    assert [at for at, report in enumerate(reports) if report.flag] == [20]


def test_sir_refuses_correlated_errors():
    definition = asset(noise_mm=0.5, noise_correlation=0.5) | {"filter": {"method": "sir"}}
    with pytest.raises(tracking.InvalidInputError, match="noise_correlation: needs the default"):
        model_of(definition)


def gauged(**source):
    """Only the size is unknown, and the crack does not grow while it is read."""
    fbg = {"kind": "strain", "noise_microstrain": 10, "load_sd": 0, "offset_sd_microstrain": 0}
    return panel(
        initial={"size_mm": uniform(10, 45), "x_mm": 0, "y_mm": 0},
        sources={"fbg": fbg | source, "visual": None},
        filter={"particles": 1000},
    )


def frames(errors, **fields):
    model = model_of(gauged())
    true = model.bundle.strain_microstrain(np.array([[0, 0, 30]], dtype=np.float32))[0]
    return [
        {"cycles": 0, "id": f"{at:03}", "microstrain": dict(zip(model.gauges, row, strict=True))}
        | fields
        for at, row in enumerate(np.where(np.isnan(errors), None, true + errors).tolist())
    ]


def test_correlated_frames_are_worth_one_frame_of_their_generalized_mean():
    count, correlation = 60, 0.9
    errors = 10 * unit_errors((count, 20), correlation)
    lags = np.abs(np.subtract.outer(*[np.arange(count)] * 2))
    weights = np.linalg.solve(correlation**lags, np.ones(count))
    mean = frames([weights @ errors / weights.sum()], noise_microstrain=10 / weights.sum() ** 0.5)
    expected = estimate_after(gauged(), mean).diagnosis.size_mm
    found = estimate_after(gauged(noise_correlation=correlation), frames(errors)).diagnosis.size_mm
    assert found.sd == pytest.approx(expected.sd, rel=0.1)
    assert found.mean == pytest.approx(expected.mean, abs=0.2 * expected.sd)
    assert estimate_after(gauged(), frames(errors)).diagnosis.size_mm.sd < 0.5 * expected.sd


@pytest.mark.parametrize("lost", ["at random", "in turns"])
@pytest.mark.slow
def test_lost_gauges_never_make_correlated_frames_worth_more(lost):
    errors, definition = 10 * unit_errors((60, 20), 0.9), gauged(noise_correlation=0.9)
    whole = estimate_after(definition, frames(errors)).diagnosis.size_mm
    at_random = np.random.default_rng(1).random(errors.shape) < 0.2
    errors[at_random if lost == "at random" else np.indices(errors.shape).sum(0) % 2 == 0] = np.nan
    found = estimate_after(definition, frames(errors))
    assert whole.sd < found.diagnosis.size_mm.sd < 2 * whole.sd
    assert found.diagnosis.size_mm.mean == pytest.approx(30, abs=3 * found.diagnosis.size_mm.sd)
    assert trouble(found.warnings) == []


def test_a_fleet_does_not_take_correlated_errors_for_scatter():
    cycles, errors_mm = np.linspace(0, 2300, 200), 0.4 * unit_errors((200, 6), 0.9)
    sizes_mm = (size_after_mm(cycles) + errors_mm.T).tolist()
    histories = [{"name": n, "cycles": list(cycles), "size_mm": s} for n, s in enumerate(sizes_mm)]

    def learned_scatter(correlation):
        source = {"kind": "crack_size", "noise_mm": 0.4, "noise_correlation": correlation}
        template = model_of(fuselage(growth={"scatter": 0.2}, sources={"visual": source}))
        prior = tracking.learn_fleet(template, tracking.parse_histories(template, histories)).prior
        return tracking.inherit(template.definition, {}, prior).growth.scatter

    assert learned_scatter(0.9) < 0.2 < learned_scatter(0.0)  # these cracks have none


def test_an_assets_history_keeps_stated_noise_and_thins_correlated_readings():
    cycles, model = np.linspace(0, 1500, 61), model_of(asset(noise_mm=1, noise_correlation=0.6))
    rows = size_rows(cycles, size_after_mm(cycles) + 0.3 * unit_errors(61, 0.6), noise_mm=0.3)
    log = [tracking.parse_observation(model, row) for row in rows]
    history = tracking.history_of("a", model, run(model, rows)[0], log)
    assert set(history.noise_mm) == {0.3}
    assert (history.cycles[0], history.cycles[-1], np.diff(history.cycles).min()) == (0, 1500, 75)
