"""The errors of a series: how they weigh its readings, and how their level is integrated out."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import scipy  # loads its slow `signal` only when that is used
from scipy.special import logsumexp

from cracktrack.analysis.fits.priors import axis_of, value_span
from cracktrack.analysis.fits.quadrature import lay_grid
from cracktrack.analysis.series import SizeSeries
from cracktrack.inference.carryover import (
    DRIFT_RENEWED,
    Carry,
    are_unlike,
    innovation_variance,
    lag_across,
    long_run_gain,
)
from cracktrack.inference.marginals import Known, Marginal
from cracktrack.inference.sources import SizeSource
from cracktrack.physics.arrays import Floats
from cracktrack.tracking.model import AssetModel

_LEVEL_POINTS = 100
_EXCESS_MISFITS = np.concatenate([[0.0], np.geomspace(1e-14, 1e20, 800)])  # 10% apart


@dataclass(frozen=True)
class Noise:
    """A reading's sd is the level times its own relative sd, and errors are AR(1)."""

    level_mm: Marginal
    relative_sd: Floats
    correlation: float
    lags: Floats  # from each reading to the next

    @classmethod
    def of(cls, model: AssetModel, series: SizeSeries) -> Self:
        level = model.crack.prior.marginals[SizeSource.noise_of(series.source)]
        if not np.isnan(series.noise_mm).any():
            level = Known(float(np.median(series.noise_mm)))
        relative_sd = np.nan_to_num(series.noise_mm / level.quantile(0.5), nan=1.0)
        gaps = np.diff(series.cycles)
        lags = lag_across(gaps, float(np.median(gaps))) if len(gaps) else gaps
        correlation = model.definition.sources[series.source].noise_correlation
        return cls(level, relative_sd, correlation, lags)

    @property
    def largest_mm(self) -> float:
        """The highest level that the asset thinks likely."""
        return self.level_mm.quantile(0.95)

    def whitened(self, errors_mm: Floats) -> Floats:
        """Errors (readings, n), turned into independent ones whose sd is the level."""
        share, spread = self._innovations
        fresh = (errors_mm[1:] - share * errors_mm[:-1]) / spread
        return np.vstack([errors_mm[:1] / self.relative_sd[0], fresh])

    @cached_property
    def _innovations(self) -> tuple[Floats, Floats]:
        """How much of the error before to take off, and the sd of the rest, as columns."""
        now, then, correlation = self.relative_sd[1:], self.relative_sd[:-1], self.correlation
        drift = (
            scipy.signal.lfilter([0, DRIFT_RENEWED], [1, DRIFT_RENEWED - 1], now - then)
            if len(now)
            else now
        )
        carry = Carry(correlation, self.lags, drift, np.arange(len(now), dtype=float))
        unlike, spread = are_unlike(now, then), np.sqrt(innovation_variance(now, then, carry))
        spread = np.where(unlike, now * long_run_gain(correlation), spread)
        return np.where(unlike, 0.0, correlation)[:, np.newaxis], spread[:, np.newaxis]

    def likely_level_mm(self, misfit: Floats) -> Floats:
        """Given a sum of squared whitened residuals."""
        return np.clip(np.sqrt(misfit / len(self.relative_sd)), *value_span(self.level_mm))

    def log_likelihood(self, least_misfit: float) -> Callable[[Floats], Floats]:
        """As a function of the misfit, with the level integrated over its prior."""
        level, readings = self.level_mm, len(self.relative_sd)
        if isinstance(level, Known):
            return lambda misfit: -misfit / (2 * level.number**2)

        def log_density(points: Floats) -> Floats:
            misfit, coordinate = points
            sd = level.value(coordinate)
            return np.asarray(
                level.log_density(coordinate) - readings * np.log(sd) - misfit / (2 * sd**2)
            )

        misfits = np.unique(least_misfit + _EXCESS_MISFITS)
        grid = lay_grid(log_density, [axis_of(level, _LEVEL_POINTS)], misfits[np.newaxis])
        table = logsumexp(grid.log_mass, axis=1)
        return lambda misfit: np.interp(misfit, misfits, table)
