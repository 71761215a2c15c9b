"""What a fleet learns, against the truth of simulated alloys."""

import json
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.alloys import ROUGH, SMOOTH
from cracktrack import tracking
from tests.assets import model_of, normal, panel, size_rows, uniform
from tests.tracking.fleets import (
    PLAIN,
    codes,
    forecast,
    histories,
    learn,
    learned,
    lives,
    member,
    spread,
    true_lives,
)


@pytest.mark.slow
def test_many_rounded_histories_give_the_true_lives_and_spreads():
    prior, summary = learned(ROUGH, 300)
    found = lives(ROUGH.template(), prior, filter={"particles": 50_000})
    assert found[1] == pytest.approx(true_lives(ROUGH)[1], rel=0.008)  # two standard errors
    assert found == pytest.approx(true_lives(ROUGH), rel=0.02)
    assert summary.speed_log_sd == pytest.approx(ROUGH.level_sd, rel=0.25)
    assert summary.growth.scatter == pytest.approx(ROUGH.scatter, rel=0.25)
    assert summary.growth.scatter_length == pytest.approx(ROUGH.scatter_length, rel=0.4)
    assert 0.15 * summary.fits[0].noise_factor == pytest.approx(0.25 / 12**0.5, rel=0.2)


@pytest.mark.slow
def test_the_law_and_the_departure_add_up_to_the_true_rate():
    alloy = replace(ROUGH, start_mm=5, threshold=9.0, scatter=0.1)
    cycles = true_lives(alloy)[1] * np.arange(19) / 12
    documents = [alloy.crack(seed).history(seed, cycles, 0.01) for seed in range(60)]
    summary = learn(alloy.template(), documents).summary
    points = [point for point in summary.departure if 5.5 < point.size_mm < 25]
    size_mm, departure = np.array([(point.size_mm, point.mean) for point in points]).T
    ln_k_assumed = np.log(replace(alloy, width_mm=np.inf).k_range(size_mm))
    found = summary.growth.ln_c.mean + summary.growth.m.mean * ln_k_assumed + departure
    k_range = alloy.k_range(size_mm)
    expected = np.log(alloy.rate_at_15_m * (k_range / 15) ** alloy.m) + alloy.departure(k_range)
    assert found == pytest.approx(expected, abs=0.06)
    assert found - departure != pytest.approx(expected, abs=0.06)


def test_few_histories_give_wide_intervals_and_a_warning():
    few, many = learned(ROUGH, 2), learned(ROUGH, 300)
    found = lives(ROUGH.template(), few.prior)
    assert spread(found) > 1.3 * spread(lives(ROUGH.template(), many.prior))
    assert found[0] < true_lives(ROUGH)[1] < found[2]
    assert (codes(few.summary), codes(many.summary)) == (["few_histories"], [])


def test_beyond_the_sizes_seen_intervals_widen_and_still_hold():
    late = {"initial": {"size_mm": 20, "cycles": 0}}
    cut, whole = (learned(ROUGH, 10, share).prior for share in (0.6, 1.5))
    found, known = (lives(ROUGH.template(), prior, **late) for prior in (cut, whole))
    assert spread(found) > 2 * spread(known)
    assert found[0] < true_lives(replace(ROUGH, start_mm=20))[1] < found[2]
    assert codes(forecast(ROUGH.template(), cut)) == ["outside_fleet_experience"]
    assert codes(forecast(ROUGH.template(), whole)) == []


def test_a_wrong_template_is_overruled_and_named():
    template = SMOOTH.template(growth={"ln_c": normal(-19, 0.5), "m": normal(3, 0.1)})
    prior, summary = learn(template, histories(SMOOTH, 12))
    expected = lives(template, learned(SMOOTH, 12).prior)
    assert lives(template, prior)[1] == pytest.approx(expected[1], rel=0.1)
    assert codes(summary) == ["template_disagrees"]


def test_the_order_of_histories_and_readings_changes_nothing():
    backward = [
        each | {"cycles": each["cycles"][::-1], "size_mm": each["size_mm"][::-1]}
        for each in histories(ROUGH, 2)[::-1]
    ]
    assert learn(ROUGH.template(), backward).prior.sha256 == learned(ROUGH, 2).prior.sha256


def test_a_source_that_reads_2a_with_a_bias_teaches_the_same():
    source = {"kind": "crack_size", "noise_mm": 0.3, "bias_mm": 1, "measures": "2a"}
    doubled = [
        each | {"size_mm": [2 * size + 1 for size in each["size_mm"]], "source": source}
        for each in histories(ROUGH, 2)
    ]
    assert learn(ROUGH.template(), doubled).prior.mean == pytest.approx(
        learned(ROUGH, 2).prior.mean
    )


@pytest.mark.parametrize("readings", [12, 80])
def test_coarse_rounding_is_allowed_for_though_the_noise_is_understated(readings):
    alloy = replace(PLAIN, start_mm=5, failure_mm=10)
    cycles = np.linspace(0, 1.3 * true_lives(alloy)[1], readings)
    template = alloy.template(sources={"visual": {"kind": "crack_size", "noise_mm": 0.05}})
    prior, summary = learn(template, [alloy.crack(n).history(n, cycles, 1.0) for n in range(10)])
    assert lives(template, prior) == pytest.approx(true_lives(alloy), rel=0.12)
    assert codes(summary) == ["noisy_history"]


@pytest.mark.parametrize("schedule", ["by cycles", "by share of life", "by size"])
@pytest.mark.slow
def test_few_readings_that_bunch_at_like_sizes_are_not_misread(schedule):
    alloy, rng, documents = (
        replace(ROUGH, level_sd=0.02, scatter=0.05),
        np.random.default_rng(0),
        [],
    )
    for name, crack in enumerate(map(alloy.crack, range(100))):
        cycles = {
            "by cycles": np.linspace(0, true_lives(alloy)[1], 5),
            "by share of life": np.linspace(0, crack.cycles_at(30), 4),
            "by size": np.array([crack.cycles_at(size_mm) for size_mm in (3, 12, 21, 30)]),
        }
        history = crack.history(name, cycles[schedule])
        documents.append(history | {"size_mm": rng.normal(history["size_mm"], 0.05).tolist()})
    template = alloy.template(sources={"visual": {"kind": "crack_size", "noise_mm": 0.05}})
    prior = learn(template, documents).prior
    late = lives(template, prior, initial={"size_mm": 15, "cycles": 0})
    assert lives(template, prior) == pytest.approx(true_lives(alloy), rel=0.03)
    assert late[0] < true_lives(replace(alloy, start_mm=15))[1] < late[2] < 2 * late[0]


@pytest.mark.slow
def test_exact_readings_of_cracks_that_run_away_are_learned():
    alloy = replace(ROUGH, m=5, start_mm=1, threshold=0.0, scatter=0.1)
    documents = [
        crack.history(n, np.linspace(0, crack.cycles[-1], 40))
        for n, crack in enumerate(map(alloy.crack, range(8)))
    ]
    template = alloy.template(sources={"visual": {"kind": "crack_size", "noise_mm": 0.01}})
    found = lives(template, learn(template, documents).prior)
    assert found == pytest.approx(true_lives(alloy), rel=0.2)


def test_cracks_that_do_not_speed_up_are_forecast_and_named():
    alloy = replace(PLAIN, m=0.0)
    prior, summary = learn(alloy.template(), histories(alloy, 12, share=1))
    found = lives(alloy.template(), prior)
    assert found[1] == pytest.approx(true_lives(alloy)[1], rel=0.05)
    assert found[0] < true_lives(alloy)[0] < true_lives(alloy)[2] < found[2]
    assert codes(summary) == ["template_disagrees"]


@pytest.mark.parametrize("speed", [2, 4])
def test_an_asset_far_faster_than_its_fleet_is_believed(speed):
    crack = replace(ROUGH, rate_at_15_m=speed * ROUGH.rate_at_15_m).crack(9000)
    life = crack.cycles_at(ROUGH.failure_mm)
    history = crack.history("fast", np.linspace(0, 0.7 * life, 15), 0.25)
    rows = size_rows(history["cycles"], history["size_mm"])
    found = forecast(ROUGH.template(), learned(ROUGH, 300).prior, rows)
    assert found.rul_cycles.p05 < 0.3 * life < found.rul_cycles.p95
    assert codes(found) == []


def test_a_known_exponent_stays_known_and_no_scatter_means_no_departure():
    template = PLAIN.template(growth={"m": PLAIN.m, "scatter": 0})
    prior, summary = learn(template, histories(PLAIN, 8))
    assert (summary.growth.m, summary.growth.scatter) == (PLAIN.m, 0)
    assert {point.mean for point in summary.departure} == {0}
    assert lives(template, prior)[1] == pytest.approx(true_lives(PLAIN)[1], rel=0.1)


def test_odd_histories_are_named():
    documents = histories(ROUGH, 8)
    documents[1]["cycles"] = [count / 3 for count in documents[1]["cycles"]]
    documents[2]["size_mm"][4] = 0.4
    summary = learn(ROUGH.template(), documents).summary
    warnings = {warning.code: warning.message for warning in summary.warnings}
    assert list(warnings) == ["readings_set_aside", "atypical_history"]
    assert ("'2'" in warnings["readings_set_aside"], "'1'" in warnings["atypical_history"]) == (
        1,
        1,
    )
    assert summary.fits[1].speed > 2 * summary.fits[0].speed
    assert summary.fits[2].set_aside_cycles == [documents[2]["cycles"][4]]


def test_a_panel_learns_from_cracks_in_different_places():
    template = panel(sources={"fbg": None, "visual": {"kind": "crack_size", "noise_mm": 0.1}})
    growth = {"ln_c": -26.4, "m": 3.2, "scatter": 0}
    truth = model_of(panel(growth=growth, initial={"size_mm": uniform(8, 12)}))
    documents = []
    for seed in range(6):
        crack = tracking.simulate(truth, seed)
        cycles, start = np.linspace(0, crack.life_cycles, 12).tolist(), crack.at(0)
        sizes = {"cycles": cycles, "size_mm": [crack.at(each).size_mm for each in cycles]}
        documents.append({"name": seed, "x_mm": start.x_mm, "y_mm": start.y_mm, **sizes})
    prior = learn(template, documents).prior
    new = tracking.simulate(truth, 99)
    found = lives(template, prior, initial=vars(new.at(0)))
    assert found[1] == pytest.approx(new.life_cycles, rel=0.05)
    assert spread(found) < 0.3


def test_a_prior_survives_its_json_and_refuses_another_version():
    prior = learned(ROUGH, 2).prior
    document = json.loads(prior.model_dump_json())
    assert tracking.parse_fleet_prior(document).sha256 == prior.sha256
    with pytest.raises(tracking.InvalidInputError, match="reads version 1, got 2"):
        tracking.parse_fleet_prior(document | {"format_version": 2})
    with pytest.raises(tracking.InvalidInputError, match="do not fit its knots"):
        tracking.parse_fleet_prior(document | {"mean": document["mean"][1:]})


def test_an_asset_needs_the_very_prior_that_it_pins():
    definition = member(ROUGH.template(), learned(ROUGH, 2).prior).definition
    for other in (None, learned(ROUGH, 10).prior):
        with pytest.raises(tracking.InvalidInputError, match="not at hand"):
            tracking.build_model(definition, fleet_prior=other)


def test_giving_growth_drops_what_was_learned():
    template = ROUGH.template()
    model = member(template, learned(ROUGH, 2).prior, growth=template["growth"])
    assert (model.fleet_prior, model.definition.growth.learned) == (None, None)
