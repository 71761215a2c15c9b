"""The parts of fleet learning, each against something independent."""

import numpy as np
import pytest
from scipy import stats
from scipy.linalg import block_diag

from cracktrack.inference.fleet import spreads
from cracktrack.inference.fleet.departure import Curve
from cracktrack.inference.fleet.hierarchy import Digest, Hierarchy, Member
from cracktrack.inference.fleet.mesh import Mesh, middles
from cracktrack.inference.fleet.path import Course
from cracktrack.inference.fleet.specimen import LoadSteps, Specimen, rounding_sd_mm
from cracktrack.inference.fleet.stations import stations
from cracktrack.inference.spikes import spikes

MESH = Mesh(np.linspace(np.log(9), np.log(40), 21))
CYCLES = np.linspace(0, 9000, 10)
STEADY = LoadSteps(np.zeros(1), np.zeros(1), np.zeros(1))
RAISED = LoadSteps(np.array([0.0, 4000.0]), np.log([1.0, 1.1]), np.zeros(2))


def specimen(size_mm, loads=STEADY):
    return Specimen(CYCLES, np.array(size_mm, dtype=float), np.full(10, 0.1), 0.0, loads)


def course(loads):
    """In an infinite plate, with the pivot at 10 mm."""
    above_pivot = (middles(MESH.ln_step_edges) - np.log(10)) / 2
    return Course(specimen(np.zeros(10), loads), MESH, 0.0, 0.0, above_pivot)


def path(departures):
    return np.concatenate([[np.log(6e-4), 4.0], departures, [np.log(10), 0.2]])


@pytest.mark.parametrize(("loads", "raised_by"), [(STEADY, 1.0), (RAISED, 1.1)])
def test_a_path_on_the_law_follows_the_closed_form(loads, raised_by):
    exposure = CYCLES + (raised_by**4 - 1) * np.maximum(CYCLES - 4000, 0)
    expected_mm = 10 / (1 - 6e-5 * exposure) + 0.2
    assert course(loads).sizes_mm(path(np.zeros(20))) == pytest.approx(expected_mm, rel=1e-4)


@pytest.mark.parametrize("loads", [STEADY, RAISED])
def test_the_jacobian_matches_finite_differences(loads):
    way, at = course(loads), path(np.random.default_rng(0).normal(0, 0.2, 20))
    steps = 1e-6 * np.eye(len(at))
    expected = [(way.sizes_mm(at + step) - way.sizes_mm(at - step)) / 2e-6 for step in steps]
    assert way.jacobian(at) == pytest.approx(np.transpose(expected), abs=1e-4)


def test_the_hierarchy_matches_one_dense_gaussian():
    rng = np.random.default_rng(1)
    prior_factor, own_factor = np.tril(rng.normal(size=(3, 3))), rng.normal(size=(5, 5))
    fixed_sds, noise_factor = np.array([0, 0, 0, 0.5, 2.0]), 1.7
    members, loadings, blocks, values = [], [], [], []
    for readings, shows_its_noise in ((2, False), (9, False), (30, True), (3, False)):
        design, features = rng.normal(size=(readings, 5)), rng.normal(size=(5, 3))
        values.append(rng.normal(0, 3, readings))
        digest = Digest.of(2 * design, 2 * values[-1], np.full(readings, 2.0))
        members.append(Member(digest, features, fixed_sds, shows_its_noise))
        loadings.append(design @ features)
        own = design @ (own_factor @ own_factor.T + np.diag(fixed_sds**2)) @ design.T
        blocks.append(own + np.eye(readings) * (1 if shows_its_noise else noise_factor**2))
    loading, value, prior = np.vstack(loadings), np.hstack(values), prior_factor @ prior_factor.T
    marginal = loading @ prior @ loading.T + block_diag(*blocks)
    gain = prior @ loading.T @ np.linalg.inv(marginal)

    found = Hierarchy(members).posterior(prior_factor, own_factor @ own_factor.T, noise_factor)

    log_density = stats.multivariate_normal(cov=marginal).logpdf(value)
    assert found.log_evidence == pytest.approx(log_density + len(value) / 2 * np.log(2 * np.pi))
    assert found.mean == pytest.approx(gain @ value)
    assert found.covariance == pytest.approx(prior - gain @ loading @ prior)


def test_weighted_draws_have_the_moments_of_a_skewed_density():
    def log_density(at):  # each entry is the logarithm of a Gamma(5) variable
        return float(np.sum(5 * at - np.exp(at)))

    mode = spreads.most_probable(log_density, np.zeros(4))
    draws, log_proposal = spreads.draws_around(log_density, mode)
    log_posterior = np.array([log_density(draw) for draw in draws])
    weights = spreads.importance_weights(log_posterior, log_proposal).normalized
    assert mode == pytest.approx(np.log(5), abs=0.02)
    assert weights @ np.exp(draws) == pytest.approx(5, rel=0.03)


def test_beyond_its_knots_a_curve_fades_and_its_doubt_grows():
    curve, at = Curve(np.linspace(0, 1, 11)), np.array([0.0, 0.5, 1.0, 1.1, 1.5, 9.0])
    assert curve.weights(at).sum(axis=1) == pytest.approx(np.exp(-np.maximum(at - 1, 0) / 0.3))
    unseen = curve.unseen(at)
    assert np.diag(unseen)[[0, 1, 2, 5]] == pytest.approx([0, 0, 0, 5])
    assert np.all(np.diff(np.diag(unseen))[2:] > 0)
    assert np.linalg.eigvalsh(unseen).min() > -1e-12


def test_bunched_readings_share_a_station_and_staggered_ones_keep_their_own():
    rng, steps = np.random.default_rng(0), np.arange(9.0)
    bunched = steps + rng.normal(0, 0.05, (200, 9))
    staggered = steps + rng.random((200, 1))
    assert np.array(stations(bunched, 1)) == pytest.approx(np.tile(bunched.mean(axis=0), (200, 1)))
    assert np.array(stations(staggered, 1))[:, 1:-1] == pytest.approx(staggered[:, 1:-1], abs=0.06)


def test_a_plateau_becomes_one_reading_and_the_ends_stay():
    merged = specimen([5, 5, 5, 6, 6, 6, 6, 7, 8, 8]).without_plateaus()
    assert merged.size_mm.tolist() == [5, 6, 7, 8]
    assert merged.cycles.tolist() == [0, 4500, 7000, 9000]


def test_steps_count_as_rounding_beyond_the_stated_noise_only_if_a_size_repeats():
    assert rounding_sd_mm([specimen([5, 5, 6, 7, 8, 9, 11, 13, 16, 20])]) == pytest.approx(12**-0.5)
    assert rounding_sd_mm([specimen(np.arange(5, 15))]) == 0.1


@pytest.mark.parametrize(("at", "size_mm"), [(4, 1.4), (4, 41.0), (0, 100.0), (9, 1.9)])
def test_a_spike_is_found_and_its_neighbors_are_kept(at, size_mm):
    sizes_mm = np.arange(10.0, 20.0)
    assert not spikes(specimen(sizes_mm), 3).any()
    sizes_mm[at] = size_mm
    assert np.flatnonzero(spikes(specimen(sizes_mm), 3)).tolist() == [at]
