"""Coppe's update on sizes as they were read, and on sizes that least squares has filtered."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from cracktrack.analysis.fits import notices
from cracktrack.analysis.fits.forecast import DRAWS, Draws, forecast
from cracktrack.analysis.fits.increments import Inspections, increment_posterior, inspected
from cracktrack.analysis.fits.optimum import Optimum, best_fit
from cracktrack.analysis.fits.posterior import refuse_known_law
from cracktrack.analysis.fits.priors import value_span
from cracktrack.analysis.fits.problem import Problem
from cracktrack.analysis.fits.regression import fitted_parameters, linearized_fit
from cracktrack.analysis.fits.results import FilteredBayesResult, IncrementBayesResult, Inspection
from cracktrack.analysis.fits.settings import FilteredBayesSettings, IncrementBayesSettings
from cracktrack.physics.arrays import Floats
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.observations import Observation
from cracktrack.tracking.results import Notice

_INCREMENT_DEFAULTS, _FILTERED_DEFAULTS = IncrementBayesSettings(), FilteredBayesSettings()
_FEWEST_FREEDOM = 5  # for the residuals to say more of the noise than its prior does
_OPTIMISTIC = Notice(
    code="optimistic_update",
    message="Where the noise is as large as an increment, this update finds too slow a rate, and "
    "leans to long lives. Use it for comparison only.",
)
_INDEPENDENT_ERRORS = Notice(
    code="noise_correlation_ignored",
    message="The update takes the errors of inspections as independent, whatever the source's "
    "noise_correlation.",
)


def increment_bayes(
    model: AssetModel,
    observations: Sequence[Observation],
    settings: IncrementBayesSettings = _INCREMENT_DEFAULTS,
) -> IncrementBayesResult:
    """Coppe's update of m and ln C, on the readings at inspections. It does not learn a bias."""
    problem = Problem.of(model, observations, settings.source)
    refuse_known_law(problem.priors)
    series, uncertain = problem.series, problem.priors.uncertain
    size_mm = (series.reading_mm - problem.priors.medians["bias_mm"]) / series.multiple
    warnings = [_OPTIMISTIC, *notices.held(name for name in uncertain if name == "bias_mm")]
    return IncrementBayesResult(
        **_updated(best_fit(problem, uncertain), size_mm, settings, warnings)
    )


def filtered_bayes(
    model: AssetModel,
    observations: Sequence[Observation],
    settings: FilteredBayesSettings = _FILTERED_DEFAULTS,
) -> FilteredBayesResult:
    """Least-squares-filtered Bayes: Coppe's update, on sizes fitted to all the readings.

    The fit takes out the bias and most of the noise. The update still allows for all of the noise,
    which is what makes its 5th percentile conservative.
    """
    problem = Problem.of(model, observations, settings.source)
    refuse_known_law(problem.priors)
    linear = linearized_fit(problem, problem.priors.uncertain)
    warnings = notices.ill_conditioned(linear.inseparable)
    fields = _updated(linear.optimum, linear.optimum.size_mm, settings, warnings)
    return FilteredBayesResult(**fields, parameters=fitted_parameters(linear))


def _updated(
    optimum: Optimum,
    size_mm: Floats,
    settings: IncrementBayesSettings | FilteredBayesSettings,
    warnings: Iterable[Notice],
) -> dict[str, Any]:
    """The fields that both results share, given an a for each reading."""
    problem, series = optimum.problem, optimum.problem.series
    at = inspected(series.cycles, settings.every_cycles)
    half_width_mm = _half_width_mm(optimum)[at]
    inspections = Inspections(series.exposure[at], size_mm[at], half_width_mm)
    posterior = increment_posterior(problem, inspections, settings.grid_points)

    rng = np.random.default_rng(settings.seed)
    growth, drawn = posterior.growth(), posterior.draw(rng)
    last_mm = size_mm[-1] + half_width_mm[-1] * rng.uniform(-1, 1, DRAWS)
    found = [*notices.common_notices(optimum), *posterior.notices(growth), *warnings]
    if problem.noise.correlation:
        found.append(_INDEPENDENT_ERRORS)
    warnings = {notice.code: notice for notice in found}.values()  # each code once
    return forecast(problem, Draws(drawn["m"], drawn["ln_c"], last_mm), warnings, rng) | {
        "growth": growth,
        "inspections": [Inspection(cycles=series.cycles[i], size_mm=size_mm[i]) for i in at],
    }


def _half_width_mm(optimum: Optimum) -> Floats:
    """Of the uniform error in a that has each reading's sd. An uncertain noise is estimated."""
    noise = optimum.problem.noise
    level_mm = noise.level_mm.quantile(0.5)
    if optimum.degrees_of_freedom >= _FEWEST_FREEDOM:
        level_mm = np.clip(optimum.noise_mm, *value_span(noise.level_mm))
    return math.sqrt(3) * level_mm * noise.relative_sd / optimum.problem.series.multiple
