"""From draws of the law and of the last size to RUL, by the live filter's own prognosis."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from cracktrack.analysis.fits.priors import value_span
from cracktrack.analysis.fits.problem import Problem
from cracktrack.analysis.fits.results import FitResult
from cracktrack.inference.cloud import Cloud, CrackModel
from cracktrack.inference.marginals import Known
from cracktrack.inference.prior import LN_C, LN_K_ERROR, SIZE, STRESS_FACTOR, M, Prior, X, Y
from cracktrack.inference.prognosis import Prognosis, prognosis
from cracktrack.inference.scatter import Scatter
from cracktrack.inference.weights import Weights
from cracktrack.physics.arrays import Floats
from cracktrack.physics.geometries import SMALLEST_CRACK_MM
from cracktrack.tracking.estimates import summary
from cracktrack.tracking.results import Notice

DRAWS = 8000
_NOTABLE_SHARE = 0.05  # enough to reach the 5th or 95th percentile


@dataclass(frozen=True)
class Draws:
    """Equally likely cracks at the last reading. Arrays have shape (DRAWS,)."""

    m: Floats
    ln_c: Floats  # apparent
    size_mm: Floats


def forecast(
    problem: Problem, draws: Draws, warnings: Iterable[Notice], rng: np.random.Generator
) -> dict[str, Any]:
    """The fields that all results share, but for `method`."""
    model, series = problem.model, problem.series
    cloud, future = _cloud(problem, draws, rng), model.outlook.draw(rng, DRAWS)
    ahead = prognosis(cloud, cloud.origin, series.now.exposure, series.now.load, future)
    equal, horizon = Weights.equal(DRAWS), model.definition.failure.horizon_cycles
    shared = FitResult(
        method="",
        source=series.source,
        readings=len(series),
        units=problem.law.units,
        cycles=series.now.cycles,
        size_mm=summary(equal, ahead.now.size_mm),
        rul_cycles=summary(equal, np.minimum(ahead.rul_cycles, horizon)),
        beyond_horizon=equal.share(ahead.rul_cycles > horizon),
        warnings=[*_about_the_forecast(ahead, horizon), *warnings],
    )
    return shared.model_dump(exclude={"method"})


def _cloud(problem: Problem, draws: Draws, rng: np.random.Generator) -> Cloud:
    """Each crack has its own error in K, and the C that keeps its past growth as it was."""
    law, (factor, ln_k_error) = problem.law, _errors_in_k(problem, draws, rng)
    rows = {
        X: np.zeros(DRAWS),
        Y: np.zeros(DRAWS),
        SIZE: np.clip(draws.size_mm, SMALLEST_CRACK_MM, np.exp(law.ln_edges[-1])),
        M: draws.m,
        LN_C: draws.ln_c - draws.m * (np.log(factor / law.stress_factor) + ln_k_error),
        STRESS_FACTOR: factor,
        LN_K_ERROR: ln_k_error,
    }
    layout = Prior(dict.fromkeys(rows, Known(0.0)), 0.0, 0, carried=tuple(rows))
    exact = CrackModel(law, layout, Scatter(0.0, 1.0, law.ln_edges), law.scale, law.units)
    return Cloud(exact, np.array(list(rows.values())), problem.series.exposure[-1])


def _errors_in_k(problem: Problem, draws: Draws, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The stress factor and the surrogate's error, given the apparent ln C.

    All three are drawn from their priors, and share what is left to explain by their variances.
    """
    prior, m = problem.model.crack.prior, draws.m
    factor, ln_k_error = (prior.marginals[n].draw(rng, DRAWS) for n in (STRESS_FACTOR, LN_K_ERROR))
    if STRESS_FACTOR not in prior.rows and LN_K_ERROR not in prior.rows:
        return factor, ln_k_error
    of_m, of_ln_c = prior.marginals[M], prior.marginals[LN_C]
    correlation = prior.correlation if M in prior.rows else 0.0
    scores = rng.normal(correlation * of_m.score(of_m.coordinate(m)), np.sqrt(1 - correlation**2))
    ln_c_variance = of_ln_c.moments[1] ** 2 * (1 - correlation**2)

    parts = np.array([np.log(factor / problem.law.stress_factor), ln_k_error])
    unexplained = draws.ln_c - of_ln_c.value(of_ln_c.from_score(scores)) - m * parts.sum(axis=0)
    variances = parts.var(axis=1, keepdims=True)
    parts += variances * m * unexplained / (ln_c_variance + m**2 * variances.sum())
    factor = problem.law.stress_factor * np.exp(parts[0])
    return np.clip(factor, *value_span(prior.marginals[STRESS_FACTOR])), parts[1]


def _about_the_forecast(ahead: Prognosis, horizon_cycles: float) -> Iterator[Notice]:
    if (share := np.mean(ahead.rul_cycles == 0)) >= _NOTABLE_SHARE:
        yield Notice(
            code="past_failure",
            message=f"With probability {share:.2f} the crack is already past its failure "
            "criterion, so that no life remains.",
        )
    if (share := np.mean(ahead.ends_at_range)) >= _NOTABLE_SHARE:
        yield Notice(
            code="end_of_valid_range",
            message=f"With probability {share:.2f} the crack reaches the end of the structure's "
            "valid range before a failure criterion. That counts as failure.",
        )
    if (share := np.mean(ahead.rul_cycles > horizon_cycles)) >= _NOTABLE_SHARE:
        yield Notice(
            code="beyond_horizon",
            message=f"With probability {share:.2f} the crack outlives the horizon of "
            f"{horizon_cycles:.15g} cycles, at which RUL is cut.",
        )
