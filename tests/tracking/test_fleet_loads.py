"""Fleets and their assets at several loads."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.alloys import SMOOTH
from tests.tracking.fleets import (
    PLAIN,
    codes,
    forecast,
    histories,
    learn,
    learned,
    lives,
    spread,
    stress,
    true_lives,
)


@pytest.mark.slow
def test_a_second_load_teaches_the_effect_of_load():
    high, between = replace(PLAIN, stress_mpa=130), replace(PLAIN, stress_mpa=105)
    at_high = [each | {"load": stress(130)} for each in histories(high, 15, first=100)]
    both = learn(PLAIN.template(), histories(PLAIN, 15) + at_high).prior
    one = learned(PLAIN, 30).prior
    found, guessed = (lives(PLAIN.template(), prior, load=stress(105)) for prior in (both, one))
    assert found == pytest.approx(true_lives(between), rel=0.08)
    assert spread(guessed) > spread(found)
    assert guessed[0] < true_lives(between)[1] < guessed[2]
    assert codes(forecast(PLAIN.template(), one, load=stress(105))) == ["outside_fleet_experience"]


def test_a_change_of_load_within_a_history_is_allowed_for():
    def hurried(history, at_cycles=60_000):
        cycles = np.array(history["cycles"])
        cycles = np.minimum(cycles, at_cycles + (cycles - at_cycles) / 1.3**PLAIN.m)
        changes = [{"cycles": at_cycles, "load": stress(1.3 * PLAIN.stress_mpa)}]
        return history | {"cycles": cycles.tolist(), "load_changes": changes}

    prior = learn(PLAIN.template(), [hurried(each) for each in histories(PLAIN, 30)]).prior
    assert lives(PLAIN.template(), prior)[1] == pytest.approx(true_lives(PLAIN)[1], rel=0.1)


@pytest.mark.slow
def test_a_learned_effect_of_the_ratio_holds_however_the_load_is_given():
    # At the same range, these cracks grow twice as fast.
    load, faster = {"max_stress_mpa": 160, "ratio": 0.5}, replace(PLAIN, rate_at_15_m=4e-7)
    at_half = [each | {"load": load} for each in histories(faster, 15, first=100)]
    template, expected = PLAIN.template(), true_lives(faster)[1]
    prior = learn(template, histories(PLAIN, 15) + at_half).prior
    changed = [{"cycles": 0, "load": load}, {"cycles": expected / 4, "load": load}]
    assert lives(template, prior, load=load)[1] == pytest.approx(expected, rel=0.06)
    assert lives(template, prior, future_load=load)[1] == pytest.approx(expected, rel=0.06)
    assert lives(template, prior, changed)[1] == pytest.approx(0.75 * expected, rel=0.08)

    guess = forecast(template, learned(PLAIN, 30).prior, future_load=load)
    assert guess.rul_cycles.p05 < expected
    assert codes(guess) == ["outside_fleet_experience"]


def test_a_future_load_widens_the_interval_as_a_defined_one_does():
    prior, truth = learned(SMOOTH, 12).prior, true_lives(replace(SMOOTH, stress_mpa=35))
    defined = lives(SMOOTH.template(), prior, load=stress(35))
    future = lives(SMOOTH.template(), prior, future_load=stress(35))
    assert spread(future) > 0.9 * spread(defined)
    assert future[0] < truth[1] < future[2]
