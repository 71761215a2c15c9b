"""Nonlinear least squares, after Coppe, Haftka and Kim."""

from collections.abc import Sequence

import numpy as np

from cracktrack.analysis.fits import notices
from cracktrack.analysis.fits.digest import Digest
from cracktrack.analysis.fits.forecast import forecast
from cracktrack.analysis.fits.laplace import laplace_draws
from cracktrack.analysis.fits.linearization import Linearization
from cracktrack.analysis.fits.optimum import Optimum, best_fit, minimize
from cracktrack.analysis.fits.problem import Problem
from cracktrack.analysis.fits.results import FittedParameter, LeastSquaresResult
from cracktrack.analysis.fits.screening import refuse_too_few
from cracktrack.analysis.fits.settings import LeastSquaresSettings, Parameter
from cracktrack.physics.arrays import Floats
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.observations import Observation
from cracktrack.tracking.validation import InvalidInputError

_DEFAULTS = LeastSquaresSettings()
_REFIT_STEPS = 60


def least_squares(
    model: AssetModel,
    observations: Sequence[Observation],
    settings: LeastSquaresSettings = _DEFAULTS,
) -> LeastSquaresResult:
    """Fit any of m, ln C, the initial size and the bias, within the bounds of their priors."""
    problem = Problem.of(model, observations, settings.source)
    linear = linearized_fit(problem, settings.parameters or problem.priors.uncertain)
    optimum, free = linear.optimum, linear.optimum.free
    forecasting, refitting = np.random.default_rng(settings.seed).spawn(2)
    warnings = [
        *notices.common_notices(optimum),
        *notices.too_smooth(optimum),
        *notices.ill_conditioned(linear.inseparable),
        *notices.on_bound(linear.on_bound),
        *notices.held(name for name in problem.priors.uncertain if name not in free),
    ]
    refits = _refits(optimum, settings.monte_carlo_runs, refitting)
    return LeastSquaresResult(
        **forecast(problem, laplace_draws(optimum, forecasting), warnings, forecasting),
        parameters=fitted_parameters(linear, refits),
        correlation={
            name: dict(zip(free, row, strict=True))
            for name, row in zip(free, linear.correlation.tolist(), strict=True)
        },
        inseparable=linear.inseparable,
        noise_mm=optimum.noise_mm,
    )


def linearized_fit(problem: Problem, free: Sequence[Parameter]) -> Linearization:
    if not free:
        reason = "there is nothing to fit: the asset gives m, ln C, the initial size and the bias"
        raise InvalidInputError.at("parameters", reason + " as known")
    for name in free:
        if name not in problem.priors.uncertain:
            reason = f"the asset gives {name} as known; to fit it, give it a distribution"
            raise InvalidInputError.at("parameters", reason)
    refuse_too_few(problem.series, len(free) + 1, f"fitting {len(free)} parameters and the noise")
    return Linearization.of(best_fit(problem, free))


def fitted_parameters(
    linear: Linearization, refits: Sequence[Sequence[float]] = ()
) -> dict[Parameter, FittedParameter]:
    optimum = linear.optimum
    return {
        name: FittedParameter(
            value=optimum.values[name],
            standard_error=linear.standard_errors[at],
            monte_carlo_sd=np.std(refits, axis=0, ddof=1)[at] if len(refits) > 1 else None,
        )
        for at, name in enumerate(optimum.free)
    }


def _refits(optimum: Optimum, runs: int, rng: np.random.Generator) -> list[list[float]]:
    """The free parameters, fitted anew to the best crack's readings with fresh normal noise."""
    if runs == 0:
        return []
    digest = Digest.of(optimum.problem, optimum.values)

    def refit(noise_mm: Floats) -> list[float]:
        values = minimize(
            optimum.problem,
            lambda trials: digest.departure_mm(trials) - noise_mm,
            optimum.values,
            optimum.free,
            _REFIT_STEPS,
        ).values
        return [values[name] for name in optimum.free]

    return [refit(each) for each in rng.normal(0, optimum.noise_mm, (runs, *digest.best_mm.shape))]
