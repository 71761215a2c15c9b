"""Logs for the fits, from the closed form."""

import numpy as np

from cracktrack import tracking
from cracktrack.analysis import fits
from tests.assets import fuselage, model_of
from tests.exact import size_after_mm

CYCLES = np.arange(0, 2001, 100.0)
QUICK = {
    fits.least_squares: fits.LeastSquaresSettings(monte_carlo_runs=0),
    fits.grid_bayes: fits.GridBayesSettings(grid_points=40),
    fits.increment_bayes: fits.IncrementBayesSettings(grid_points=40),
    fits.filtered_bayes: fits.FilteredBayesSettings(grid_points=40),
    fits.staged_bayes: fits.StagedBayesSettings(grid_points=40),
}


def asset(source=None, **changes):
    """The fuselage panel, with these fields in its one source."""
    return fuselage(
        sources={"visual": {"kind": "crack_size", "noise_mm": 0.5, **(source or {})}}, **changes
    )


def noisy_mm(cycles=CYCLES, sd_mm=0.5, seed=0):
    return size_after_mm(cycles) + np.random.default_rng(seed).normal(0, sd_mm, len(cycles))


def log_of(cycles, sizes_mm, noise_mm=None):
    noises = [None] * len(cycles) if noise_mm is None else noise_mm
    return [
        tracking.SizeReading(source="visual", cycles=count, size_mm=size, noise_mm=noise)
        for count, size, noise in zip(cycles, sizes_mm, noises, strict=True)
    ]


def load_change(cycles, stress_mpa):
    return tracking.load_observation(
        {"cycles": cycles, "load": {"max_stress_mpa": stress_mpa, "ratio": 0}}
    )


def fit(method, document, log, **settings):
    return method(model_of(document), log, QUICK[method].model_copy(update=settings))


def codes(result):
    return {notice.code for notice in result.warnings}


def moments(values, log_weights):
    values, log_weights = np.broadcast_arrays(values, log_weights)
    weights = np.exp(log_weights - log_weights.max())
    mean = np.average(values, weights=weights)
    return mean, np.sqrt(np.average((values - mean) ** 2, weights=weights))


def assert_same_moments(summary, values, log_weights, tolerance=0.03):
    mean, sd = moments(values, log_weights)
    np.testing.assert_allclose([summary.mean, summary.sd], [mean, sd], rtol=0, atol=tolerance * sd)
