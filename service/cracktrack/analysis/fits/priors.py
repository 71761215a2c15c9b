"""An asset's uncertain values, as the priors and bounds of the four parameters of a fit."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import ndtri

from cracktrack.analysis.fits.quadrature import Axis
from cracktrack.analysis.fits.settings import Parameter
from cracktrack.inference.marginals import Known, Marginal, Normal, Uniform
from cracktrack.inference.prior import LN_C, LN_K_ERROR, SIZE, STRESS_FACTOR, M, Prior
from cracktrack.inference.sources import SizeSource
from cracktrack.physics.arrays import Floats, Mask
from cracktrack.tracking.model import AssetModel

_FAR_SCORE = 3.5
_FARTHEST_SCORE = 5.0  # where a distribution with no bounds of its own is cut
_EVEN_SCORES = ndtri((np.arange(500) + 0.5) / 500)


@dataclass(frozen=True)
class Priors:
    """Its ln C is the *apparent* one, which goes with the stress factor at its median.

    Sizes cannot tell a higher stress from a higher C: they show only ln C + m ln(factor).
    """

    marginals: Mapping[Parameter, Marginal]
    correlation: float  # of ln C and m

    @classmethod
    def of(cls, model: AssetModel, source: str) -> Self:
        given, correlation = model.crack.prior.marginals, model.crack.prior.correlation
        ln_c = _apparent_ln_c(model)
        if ln_c is not given[LN_C]:
            correlation *= given[LN_C].moments[1] / ln_c.moments[1]
        marginals: dict[Parameter, Marginal] = {
            "m": given[M],
            "ln_c": ln_c,
            "initial_size_mm": given[SIZE],
            "bias_mm": given[SizeSource.bias_of(source)],
        }
        return cls(marginals, correlation)

    @property
    def uncertain(self) -> tuple[Parameter, ...]:
        return tuple(name for name, each in self.marginals.items() if not isinstance(each, Known))

    @property
    def medians(self) -> dict[Parameter, float]:
        return {name: each.quantile(0.5) for name, each in self.marginals.items()}

    @cached_property
    def means(self) -> dict[Parameter, float]:
        return {name: each.moments[0] for name, each in self.marginals.items()}

    @cached_property
    def sds(self) -> dict[Parameter, float]:
        return {name: each.moments[1] for name, each in self.marginals.items()}

    def deviates(self, values: Mapping[Parameter, Floats]) -> Floats:
        """Independent and standard, were the priors normal; a row for each parameter given."""
        rows = {name: (each - self.means[name]) / self.sds[name] for name, each in values.items()}
        if "m" in rows and "ln_c" in rows:
            given_m = rows["ln_c"] - self.correlation * rows["m"]
            rows["ln_c"] = given_m / math.sqrt(1 - self.correlation**2)
        return np.array(list(rows.values()))

    def growth_log_density(self, m: Floats, ln_c: Floats) -> Floats:
        """Of the two coordinates together, up to a constant."""
        prior = Prior({M: self.marginals["m"], LN_C: self.marginals["ln_c"]}, self.correlation, 0)
        return prior.log_density(np.array([{M: m, LN_C: ln_c}[name] for name in prior.rows]))


def span(marginal: Marginal) -> Floats:
    """The least and the greatest coordinate that a fit considers."""
    if isinstance(marginal, Uniform):
        return np.array(marginal.bounds)
    return marginal.from_score(np.array([-_FARTHEST_SCORE, _FARTHEST_SCORE]))


def value_span(marginal: Marginal) -> Floats:
    return marginal.value(span(marginal))


def at_edge(marginal: Marginal, values: Floats, margin: float) -> Mask:
    """Whether each value is within the margin of a bound, or far out in a tail."""
    low, high = value_span(marginal)
    is_far = np.abs(marginal.score(marginal.coordinate(values))) > _FAR_SCORE
    return np.asarray(is_far | (np.minimum(values - low, high - values) <= margin))


def axis_of(marginal: Marginal, points: int) -> Axis:
    low, high = span(marginal).tolist()
    return Axis(low, high, points)


def _apparent_ln_c(model: AssetModel) -> Marginal:
    """The asset's own, or where K is in doubt, a normal with the moments of the sum."""
    given = model.crack.prior.marginals
    factor, k_error = given[STRESS_FACTOR], given[LN_K_ERROR]
    if isinstance(factor, Known) and isinstance(k_error, Known):
        return given[LN_C]
    ln_factor = np.log(factor.value(factor.from_score(_EVEN_SCORES)) / model.typical_stress_factor)
    ln_k_sd = math.hypot(ln_factor.std(), k_error.moments[1])
    (mean, sd), (m, _) = given[LN_C].moments, given[M].moments
    return Normal(mean + m * float(ln_factor.mean()), math.hypot(sd, m * ln_k_sd))
