"""A posterior on a grid whose first two axes are m and ln C, and the documents made from it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from cracktrack.analysis.fits import notices
from cracktrack.analysis.fits.forecast import DRAWS
from cracktrack.analysis.fits.priors import Priors, at_edge
from cracktrack.analysis.fits.quadrature import Grid
from cracktrack.analysis.fits.results import GridRow, GrowthPosterior
from cracktrack.analysis.fits.settings import Parameter
from cracktrack.inference.weights import Weights
from cracktrack.physics.arrays import Floats
from cracktrack.tracking.estimates import summary
from cracktrack.tracking.results import Notice
from cracktrack.tracking.validation import InvalidInputError

_EDGE, _PILED = 0.1, 0.3  # this share of a prior's sd from a bound, with that much mass in it
_RIDGE, _LOOSE = 0.95, 1 / 3  # a correlation, and the share of m's prior sd that is left


@dataclass(frozen=True)
class Posterior:
    priors: Priors
    values: Mapping[Parameter, Floats]  # at each node, flattened
    weights: Weights
    shape: tuple[int, ...]

    @classmethod
    def of(cls, priors: Priors, grid: Grid) -> Self:
        """The grid's axes are the priors' parameters, in their order, as far as they go."""
        values = {
            name: marginal.value(points.ravel())
            for (name, marginal), points in zip(priors.marginals.items(), grid.points, strict=False)
        }
        return cls(priors, values, Weights(grid.log_mass.ravel()), grid.log_mass.shape[1:])

    def draw(self, rng: np.random.Generator) -> dict[Parameter, Floats]:
        chosen = self.weights.resample(rng, DRAWS)
        return {name: values[chosen] for name, values in self.values.items()}

    def growth(self) -> GrowthPosterior:
        m, ln_c, weights = self.values["m"], self.values["ln_c"], self.weights
        spread = weights.sd(m) * weights.sd(ln_c)
        return GrowthPosterior(
            ln_c=summary(weights, ln_c),
            m=summary(weights, m),
            correlation=np.clip(weights.covariance(m, ln_c) / spread, -1, 1) if spread else 0.0,
        )

    def rows(self) -> list[GridRow]:
        m, ln_c, mass = (
            each.reshape(*self.shape[:2], -1)
            for each in (self.values["m"], self.values["ln_c"], self.weights.normalized)
        )
        return [
            GridRow(
                m=m[row, 0, 0],
                first_ln_c=ln_c[row, 0, 0],
                last_ln_c=ln_c[row, -1, 0],
                probabilities=mass[row].sum(axis=1).tolist(),
            )
            for row in range(len(m))
        ]

    def notices(self, growth: GrowthPosterior) -> list[Notice]:
        piled = [name for name in self.priors.uncertain if self._is_piled(name)]
        is_ridge = abs(growth.correlation) > _RIDGE and growth.m.sd > _LOOSE * self.priors.sds["m"]
        return [
            *notices.ill_conditioned(("m", "ln_c") if is_ridge else ()),
            *notices.on_bound(piled),
        ]

    def _is_piled(self, name: Parameter) -> bool:
        if name not in self.values:
            return False
        values = self.values[name]
        margin = min(_EDGE * self.priors.sds[name], self.weights.sd(values))
        return self.weights.share(at_edge(self.priors.marginals[name], values, margin)) > _PILED


def refuse_known_law(priors: Priors) -> None:
    if not {"m", "ln_c"} & set(priors.uncertain):
        reason = "there is nothing to learn: give m, ln_c or both a distribution"
        raise InvalidInputError.at("growth", reason)
