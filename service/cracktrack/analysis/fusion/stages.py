"""From the draws of one stage, before or after the evidence, to what is reported of it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cracktrack.analysis.fusion.convergence import convergence
from cracktrack.analysis.fusion.forecast import Forecast
from cracktrack.analysis.fusion.hierarchy import Hierarchy
from cracktrack.analysis.fusion.results import FusionStage, HyperLevel, Parameters
from cracktrack.analysis.fusion.sampling import Draws
from cracktrack.inference.weights import Weights
from cracktrack.physics.arrays import Floats
from cracktrack.tracking.estimates import summary
from cracktrack.tracking.results import ForecastPoint, Summary

_BAND_POINTS = 41
_THINNED_DRAWS = 20_000  # for the bands and the hyper-level, which cost more for each draw


@dataclass(frozen=True)
class Reporter:
    """What both stages share."""

    hierarchy: Hierarchy
    failure_sizes_mm: Floats
    origin_cycles: float
    now_cycles: float
    horizon_cycles: float

    def stages(self, fits: Sequence[Draws], rng: np.random.Generator) -> list[FusionStage]:
        lives = [self._rul_cycles(draws, rng) for draws in fits]
        # A line that barely falls has a tail that would squeeze all else out of the bands.
        ahead = max(min(np.percentile(each, 95), 3 * np.median(each)) for each in lives)
        cycles = np.unique(np.linspace(self.origin_cycles, self.now_cycles + ahead, _BAND_POINTS))
        return [
            self._stage(draws, rul, cycles, rng) for draws, rul in zip(fits, lives, strict=True)
        ]

    def _rul_cycles(self, draws: Draws, rng: np.random.Generator) -> Floats:
        forecast = Forecast.of(draws, self.failure_sizes_mm, rng)
        uncut = forecast.rul_cycles(self.now_cycles - self.origin_cycles)
        return np.minimum(uncut, self.horizon_cycles)

    def _stage(
        self, draws: Draws, rul: Floats, cycles: Floats, rng: np.random.Generator
    ) -> FusionStage:
        named = {
            "slope_per_mm_cycle": draws.slope,
            "intercept_per_mm": draws.intercept,
            "tau": draws.tau,
        }
        thinned = _thinned(draws)
        forecast = Forecast.of(thinned, self.failure_sizes_mm, rng)
        return FusionStage(
            parameters=Parameters(**{name: _summary(each) for name, each in named.items()}),
            correlation=_correlation(draws.slope, draws.intercept),
            hyper_level=self._hyper_level(thinned, rng),
            bands=[self._band(forecast, count) for count in cycles.tolist()],
            rul_cycles=_summary(rul),
            beyond_horizon=float(np.mean(rul >= self.horizon_cycles)),
            convergence={
                name: convergence(each) for name, each in (named | {"rul_cycles": rul}).items()
            },
        )

    def _band(self, forecast: Forecast, cycles: float) -> ForecastPoint:
        elapsed = cycles - self.origin_cycles
        return ForecastPoint(
            cycles=cycles,
            failure_probability=float(np.mean(forecast.rul_cycles(elapsed) == 0)),
            size_mm=_summary(forecast.size_mm(elapsed)),
        )

    def _hyper_level(self, draws: Draws, rng: np.random.Generator) -> HyperLevel:
        theta = np.column_stack([draws.slope.ravel(), draws.intercept.ravel()])
        mean, precision = self.hierarchy.draw(theta, rng)
        return HyperLevel(
            mean_slope=_summary(mean[:, 0]),
            mean_intercept=_summary(mean[:, 1]),
            slope_precision=_summary(precision[:, 0, 0]),
            intercept_precision=_summary(precision[:, 1, 1]),
            cross_precision=_summary(precision[:, 0, 1]),
        )


def _thinned(draws: Draws) -> Draws:
    """Every path keeps the same share."""
    step = math.ceil(draws.tau.size / _THINNED_DRAWS)
    return Draws(draws.slope[::step], draws.intercept[::step], draws.tau[::step])


def _summary(values: Floats) -> Summary:
    return summary(Weights.equal(values.size), values.ravel())


def _correlation(first: Floats, second: Floats) -> float:
    spread = first.std() * second.std()
    covariance = np.mean((first - first.mean()) * (second - second.mean()))
    return float(np.clip(covariance / spread, -1, 1)) if spread else 0.0
