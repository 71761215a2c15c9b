"""What cannot be fitted is refused with its cause, and what is doubtful is named."""

import json

import numpy as np
import pytest

from benchmarks import virkler
from cracktrack.analysis import fits
from cracktrack.tracking import InvalidInputError
from tests.analysis.fits.cases import (
    CYCLES,
    QUICK,
    asset,
    codes,
    fit,
    load_change,
    log_of,
    noisy_mm,
)
from tests.assets import normal, uniform
from tests.exact import TRUE_LN_C

every_method = pytest.mark.parametrize("method", QUICK)
LOG = log_of(CYCLES, noisy_mm())


@every_method
@pytest.mark.parametrize(
    ("log", "cause"),
    [
        (LOG[:2], "too few readings"),
        (log_of([500] * 5, [10, 11, 12, 13, 14]), "too few readings"),
        (log_of(CYCLES, np.full(21, 10.0)), "did not grow"),
        (log_of(CYCLES, noisy_mm(0 * CYCLES, seed=4)), "did not grow"),
        (log_of(CYCLES, noisy_mm()[::-1]), "readings fall by far more"),
        (log_of(CYCLES, noisy_mm() / 25.4), "Check their unit"),
        (log_of(CYCLES, noisy_mm() * 1000), "Check their unit"),
    ],
)
def test_readings_that_cannot_be_fitted(method, log, cause):
    with pytest.raises(InvalidInputError, match=cause):
        fit(method, asset(), log)


@every_method
def test_an_asset_with_everything_known(method):
    with pytest.raises(InvalidInputError, match="there is nothing to"):
        fit(method, asset(growth={"m": 3.8, "ln_c": TRUE_LN_C}), LOG)


@pytest.mark.parametrize(
    ("method", "log", "settings", "cause"),
    [
        (fits.least_squares, LOG, {"parameters": ("bias_mm",)}, "gives bias_mm as known"),
        (fits.least_squares, LOG[::10], {}, "fitting 3 parameters and the noise needs sizes at 4"),
        (fits.increment_bayes, LOG, {"every_cycles": 1e6}, "every_cycles: should give"),
        (fits.staged_bayes, LOG, {"split_cycles": 1950}, "split_cycles: should leave"),
    ],
)
def test_settings_that_do_not_suit_the_readings(method, log, settings, cause):
    with pytest.raises(InvalidInputError, match=cause):
        fit(method, asset(initial={"size_mm": uniform(8, 12)}), log, **settings)


@every_method
def test_a_crack_past_failure_gives_finite_json_and_a_warning(method):
    result = fit(method, asset(failure={"size_mm": 15}), LOG)
    assert (result.rul_cycles.p95, "past_failure" in codes(result)) == (0, True)
    assert (
        type(result).model_validate_json(json.dumps(result.model_dump(), allow_nan=False)) == result
    )


@every_method
@pytest.mark.parametrize("m", [uniform(3.3, 3.76), normal(3.6, 0.04)])
def test_a_truth_outside_the_prior(method, m):
    document = asset({"noise_mm": 0.02}, growth={"m": m, "ln_c": TRUE_LN_C})
    assert "on_bound" in codes(fit(method, document, log_of(CYCLES, noisy_mm(sd_mm=0.02))))


def test_wild_readings_and_loads_are_set_aside():
    sizes_mm = noisy_mm()
    sizes_mm[[5, 12, 20]] = 1e300, 80, 0.02
    result = fit(fits.grid_bayes, asset(), [*log_of(CYCLES, sizes_mm), load_change(900, 78.6e3)])
    clean = fit(
        fits.grid_bayes, asset(), [each for at, each in enumerate(LOG) if at not in (5, 12, 20)]
    )
    assert result.growth == clean.growth
    assert codes(result) - codes(clean) == {"implausible_reading", "unusable_reading"}


@every_method
@pytest.mark.parametrize("unit_mm", [10, 25.4])
def test_a_generous_noise_does_not_excuse_another_unit(method, unit_mm):
    document = asset({"noise_mm": uniform(0.1, 2)}, initial={"size_mm": uniform(5, 15)})
    with pytest.raises(InvalidInputError, match="Check their unit"):
        fit(method, document, log_of(CYCLES, noisy_mm() / unit_mm))


@pytest.mark.parametrize("typos", [[19], [1], [8, 9]], ids=["last but one", "second", "a pair"])
def test_typos_near_an_end_or_side_by_side_are_set_aside(typos):
    sizes_mm = noisy_mm()
    sizes_mm[typos] = 0.1 if typos == [1] else 229
    clean = [each for at, each in enumerate(LOG) if at not in typos]
    result = fit(fits.least_squares, asset(), log_of(CYCLES, sizes_mm))
    assert result.rul_cycles == fit(fits.least_squares, asset(), clean).rul_cycles
    assert "implausible_reading" in codes(result)


def test_an_outlier_that_a_generous_noise_would_excuse_is_named():
    sizes_mm = noisy_mm(sd_mm=0.3) + 8 * (CYCLES == 1000)
    document = asset({"noise_mm": uniform(0.1, 2)})
    assert "outlying_reading" in codes(fit(fits.grid_bayes, document, log_of(CYCLES, sizes_mm)))


def test_a_record_given_twice_counts_once():
    assert fit(fits.grid_bayes, asset(), LOG * 2) == fit(fits.grid_bayes, asset(), LOG)


def test_later_readings_from_another_source_are_named():
    document = asset()
    document["sources"]["camera"] = document["sources"]["visual"]
    log = [*LOG[:11], LOG[-1].model_copy(update={"source": "camera"})]
    result = fit(fits.least_squares, document, log, source="visual")
    assert (result.cycles, "later_readings_unused" in codes(result)) == (2000, True)


def test_stages_that_follow_no_one_law():
    document = asset({"noise_mm": 0.05})
    faster = np.where(CYCLES > 1000, 1000 + 1.25 * (CYCLES - 1000), CYCLES)
    steady, changed = (
        fit(fits.staged_bayes, document, log_of(CYCLES, noisy_mm(at, 0.05)), split_cycles=1000)
        for at in (CYCLES, faster)
    )
    assert "stages_disagree" in codes(changed) - codes(steady)


def test_a_last_reading_that_is_far_too_large_is_kept_and_named():
    cycles = np.linspace(0, 2000, 200)
    sizes_mm = noisy_mm(cycles) + 10 * (cycles == 2000)
    assert "outlying_reading" in codes(fit(fits.least_squares, asset(), log_of(cycles, sizes_mm)))


def test_understated_noise():
    assert "poor_fit" in codes(fit(fits.grid_bayes, asset({"noise_mm": 0.2}), LOG))


def test_own_noise_mixed_with_an_uncertain_one():
    log = log_of(CYCLES, noisy_mm(), [0.5, None, None] * 7)
    assert "mixed_noise" in codes(fit(fits.grid_bayes, asset({"noise_mm": uniform(0.1, 1)}), log))
    assert "mixed_noise" not in codes(fit(fits.grid_bayes, asset(), log))


def test_a_faint_slow_departure_from_the_law_is_noticed():
    cycles = np.linspace(0, 2000, 4000)
    sizes_mm = noisy_mm(cycles)
    plain, waving = (
        fit(
            fits.least_squares, asset(), log_of(cycles, sizes_mm + height_mm * np.sin(cycles / 120))
        )
        for height_mm in (0, 0.1)
    )
    assert codes(waving) - codes(plain) == {"correlated_residuals"}


def test_real_metal_is_said_to_break_the_exact_law(virkler_csv):
    _, cycles, sizes_mm = np.loadtxt(virkler_csv, delimiter=",", skiprows=1, max_rows=120).T
    document = virkler.TEMPLATE | {"sources": asset({"noise_mm": uniform(0.01, 1)})["sources"]}
    result = fit(fits.least_squares, document, log_of(cycles, sizes_mm))
    assert {"correlated_residuals", "scatter_ignored"} <= codes(result)
