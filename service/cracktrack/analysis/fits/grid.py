"""The joint posterior of m and ln C from crack sizes, after Dong and Kim.

The initial size is a third axis of the grid. The bias and the noise are integrated at each node.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from cracktrack.analysis.fits import notices
from cracktrack.analysis.fits.digest import Digest
from cracktrack.analysis.fits.forecast import Draws, forecast
from cracktrack.analysis.fits.optimum import Optimum, best_fit
from cracktrack.analysis.fits.posterior import Posterior, refuse_known_law
from cracktrack.analysis.fits.priors import axis_of, value_span
from cracktrack.analysis.fits.problem import Problem, Trials, Values
from cracktrack.analysis.fits.quadrature import lay_grid, midpoints
from cracktrack.analysis.fits.results import GridBayesResult
from cracktrack.analysis.fits.settings import GridBayesSettings
from cracktrack.inference.marginals import Known
from cracktrack.physics.arrays import Floats
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.observations import Observation

_DEFAULTS = GridBayesSettings()
_SIZE_POINTS, _BIAS_POINTS = 12, 12
_BIAS_SDS = 5.0


def grid_bayes(
    model: AssetModel, observations: Sequence[Observation], settings: GridBayesSettings = _DEFAULTS
) -> GridBayesResult:
    """Errors are normal. An uncertain noise, initial size or bias is integrated over its prior."""
    problem = Problem.of(model, observations, settings.source)
    refuse_known_law(problem.priors)
    optimum = best_fit(problem, problem.priors.uncertain)
    return grid_result(optimum, settings.grid_points, settings.seed)


def grid_result(optimum: Optimum, grid_points: int, seed: int) -> GridBayesResult:
    problem, rng = optimum.problem, np.random.default_rng(seed)
    posterior = size_posterior(problem, optimum.values, grid_points)
    growth, drawn = posterior.growth(), posterior.draw(rng)
    draws = Draws(
        drawn["m"], drawn["ln_c"], problem.size_mm(drawn, problem.series.exposure[-1:])[0]
    )
    warnings = [*notices.common_notices(optimum), *posterior.notices(growth)]
    return GridBayesResult(
        **forecast(problem, draws, warnings, rng), growth=growth, grid=posterior.rows()
    )


def size_posterior(problem: Problem, best: Values, grid_points: int) -> Posterior:
    priors, digest = problem.priors, Digest.of(problem, best)
    likelihood = _Likelihood(digest, problem.noise.log_likelihood(digest.least_misfit))
    m, ln_c, size, _ = priors.marginals.values()

    def log_density(points: Floats) -> Floats:
        trials: Trials = {
            "m": m.value(points[0]),
            "ln_c": ln_c.value(points[1]),
            "initial_size_mm": size.value(points[2]),
            "bias_mm": np.zeros(points.shape[1]),
        }
        log_prior = priors.growth_log_density(points[0], points[1]) + size.log_density(points[2])
        return log_prior + likelihood.log(trials)

    axes = [axis_of(m, grid_points), axis_of(ln_c, grid_points), axis_of(size, _SIZE_POINTS)]
    return Posterior.of(priors, lay_grid(log_density, axes))


@dataclass(frozen=True)
class _Likelihood:
    digest: Digest
    log_of_misfit: Callable[[Floats], Floats]

    def log(self, unbiased: Trials) -> Floats:
        """The misfit is a parabola in the bias, so integrating over it needs no more cracks."""
        digest, per_bias = self.digest, self.digest.per_bias
        residuals_mm = digest.target_mm - digest.departure_mm(unbiased)
        curvature = float(per_bias @ per_bias)
        best_mm = per_bias @ residuals_mm / curvature
        left_mm = residuals_mm - np.outer(per_bias, best_mm)
        least = digest.least_misfit + np.square(left_mm).sum(axis=0)

        sd_mm = digest.problem.noise.likely_level_mm(least) / np.sqrt(curvature)
        bias_mm, log_weights = self._bias_nodes(best_mm, sd_mm)
        misfit = least + curvature * np.square(bias_mm - best_mm)
        return np.asarray(logsumexp(self.log_of_misfit(misfit) + log_weights, axis=0))

    def _bias_nodes(self, best_mm: Floats, sd_mm: Floats) -> tuple[Floats, Floats]:
        """Where both the prior and the readings allow it, and their log weights; (nodes, n)."""
        bias = self.digest.problem.priors.marginals["bias_mm"]
        if isinstance(bias, Known):
            return np.full((1, 1), bias.number), np.zeros((1, 1))
        ends_mm = value_span(bias)
        reach_mm = np.hypot(best_mm - np.clip(best_mm, *ends_mm), _BIAS_SDS * sd_mm)
        low, high = bias.coordinate(np.clip(best_mm + np.outer([-1, 1], reach_mm), *ends_mm))
        nodes = midpoints(low, high, _BIAS_POINTS).T
        width = np.maximum(high - low, np.finfo(float).tiny)
        return bias.value(nodes), bias.log_density(nodes) + np.log(width)
