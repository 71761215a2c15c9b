"""The uncertain estimates of size, as a Markov chain that whole paths are drawn from.

The paper leaves their distribution open. Here each is the Normal that its source states, cut at
the smallest crack, and their scores follow an AR(1) process from one estimate to the next.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy  # loads its slow `signal` only when that is used
from scipy.special import log_ndtr, ndtri_exp

from cracktrack.analysis.series import SizeSeries
from cracktrack.inference.marginals import Marginal
from cracktrack.inference.sources import SizeSource
from cracktrack.physics.arrays import Floats
from cracktrack.physics.geometries import LARGEST_CRACK_MM, SMALLEST_CRACK_MM
from cracktrack.tracking.model import AssetModel

_UNCUT_BEYOND_SD = 8.0  # from the smallest crack; the cut is costly, and changes nothing there


@dataclass(frozen=True)
class Evidence:
    series: SizeSeries
    noise_mm: Marginal  # for readings that state none
    bias_mm: Marginal
    correlation: float

    @classmethod
    def of(cls, model: AssetModel, series: SizeSeries) -> Self:
        marginals, name = model.crack.prior.marginals, series.source
        noise_mm, bias_mm = (
            marginals[SizeSource.noise_of(name)],
            marginals[SizeSource.bias_of(name)],
        )
        return cls(series, noise_mm, bias_mm, model.definition.sources[name].noise_correlation)

    @property
    def typical_mm(self) -> tuple[Floats, Floats]:
        """Each estimate's mean and sd as a, at the median noise and bias."""
        return self._stated_mm(self.noise_mm.quantile(0.5), self.bias_mm.quantile(0.5))

    def draw_mm(self, paths: int, rng: np.random.Generator) -> Floats:
        """Paths of a, shape (paths, estimates). Each has its own noise and bias, if uncertain."""
        mean, sd = self._stated_mm(
            self.noise_mm.draw(rng, paths)[:, np.newaxis],
            self.bias_mm.draw(rng, paths)[:, np.newaxis],
        )
        scores = markov_scores(self.correlation, (paths, len(self.series)), rng)
        headroom = (mean - SMALLEST_CRACK_MM) / sd
        cut = headroom < _UNCUT_BEYOND_SD
        scores[cut] = -ndtri_exp(log_ndtr(-scores[cut]) + log_ndtr(headroom[cut]))
        return np.clip(mean + sd * scores, SMALLEST_CRACK_MM, LARGEST_CRACK_MM)

    def _stated_mm(
        self, noise_mm: Floats | float, bias_mm: Floats | float
    ) -> tuple[Floats, Floats]:
        series = self.series
        mean_mm = np.minimum((series.reading_mm - bias_mm) / series.multiple, LARGEST_CRACK_MM)
        sd_mm = np.where(np.isnan(series.noise_mm), noise_mm, series.noise_mm) / series.multiple
        return mean_mm, sd_mm


def markov_scores(correlation: float, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
    """Standard normal, and a stationary AR(1) process along each row."""
    innovations = rng.standard_normal(shape)
    innovations[:, 1:] *= math.sqrt(1 - correlation**2)
    return np.asarray(scipy.signal.lfilter([1.0], [1.0, -correlation], innovations))
