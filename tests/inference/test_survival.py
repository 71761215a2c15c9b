"""Against the convolution of a uniform life with an exponential wait for the crack."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.stats import binom

from cracktrack.inference.survival import Survival

SHORTEST, LONGEST = 1000.0, 3000.0  # lives are uniform between these
COUNT = 2000


def survival(probability, hazard):
    lives = SHORTEST + (LONGEST - SHORTEST) * (np.arange(COUNT) + 0.5) / COUNT
    failed = np.arange(1, COUNT + 1) / COUNT
    new = lives[1::4] if probability < 1 else lives[:0]
    return Survival(probability, lives, failed, COUNT, new, np.full(len(new), hazard))


def exact(cycles, probability, hazard):
    def lived_out(span):
        return np.clip((span - SHORTEST) / (LONGEST - SHORTEST), 0, 1)

    def starting_at(onset):
        return hazard * np.exp(-hazard * onset) * lived_out(cycles - onset)

    kinks = [max(cycles - LONGEST, 0)]
    later = quad(starting_at, 0, max(cycles - SHORTEST, 0), points=kinks)[0]
    return probability * lived_out(cycles) + (1 - probability) * later


@pytest.mark.parametrize(("probability", "hazard"), [(1, 0), (0.3, 1e-4), (0.01, 1e-5)])
def test_the_curve_and_its_inverse_match_the_convolution(probability, hazard):
    found = survival(probability, hazard)
    for cycles in (0, 900, 1500, 2900, 20_000):
        expected = exact(cycles, probability, hazard)
        assert found.failure_probability(cycles) == pytest.approx(expected, rel=0.005, abs=1e-9)
    for risk in (0.005, 0.05, 0.5):
        expected = brentq(lambda n, risk=risk: exact(n, probability, hazard) - risk, 0, 1e6)
        cycles = found.cycles_at(risk)
        assert cycles == pytest.approx(expected, rel=0.002)
        assert found.failure_probability(cycles - 1e-6) < risk


def test_a_risk_is_never_reached_where_no_crack_can_start():
    assert survival(0.01, 0).cycles_at(0.05) == np.inf
    assert survival(0.01, 0).cycles_at(0.005) == pytest.approx(2000, abs=1)


@pytest.mark.parametrize("failed", [0, 3, 100])
def test_the_upper_bound_makes_so_few_failures_a_one_in_twenty_event(failed):
    bound = survival(1, 0).upper_bound(SHORTEST + failed)  # a particle fails at each cycle
    assert binom.cdf(failed, COUNT, bound) == pytest.approx(0.05)


def test_an_unlikely_crack_lets_a_smaller_risk_be_resolved():
    assert survival(1, 0).least_risk == 10 / COUNT
    assert survival(0.01, 1e-7).least_risk == pytest.approx(0.01 * 10 / COUNT, rel=0.01)
