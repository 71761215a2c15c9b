"""A learned prior, as a document that is stored and pinned by its hash."""

import hashlib
import json
import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from cracktrack.inference.fleet.departure import Basis, Curve
from cracktrack.inference.fleet.mesh import seen_mm
from cracktrack.inference.fleet.path import LEVEL, M
from cracktrack.inference.fleet.population import Population
from cracktrack.inference.fleet.specimen import Specimen
from cracktrack.physics.units import GrowthUnits, internal_ln_c
from cracktrack.tracking.asset import StructureDefinition
from cracktrack.tracking.growth_definition import Growth
from cracktrack.tracking.uncertain import Normal
from cracktrack.tracking.validation import Document, InvalidInputError, Number, Positive, validate

FLEET_PRIOR_FORMAT_VERSION = 1  # raise it when a field, or how the filter uses one, changes

Sd = Annotated[Number, Field(ge=0)]
Knots = Annotated[tuple[Number, ...], Field(min_length=2)]
_MOST_CORRELATION = 1 - 1e-12


class FleetPrior(Document):
    """Treat it as opaque, apart from `format_version` and `sha256`. Units are mm and MPa√m."""

    format_version: Literal[1] = 1
    structure: StructureDefinition
    seen_size_mm: tuple[Positive, Positive]
    seen_load_range: tuple[Positive, Positive]  # in the structure's unit loads
    seen_load_ratio: tuple[Number, Number]
    ln_k_pivot: Number
    size_knots: Knots
    k_knots: Knots
    k_stretch: Positive
    usual_ratio: Number
    mean: tuple[Number, ...]
    covariance: tuple[Number, ...]  # the lower triangle, by rows
    level_sd: Positive
    m_sd: Sd
    scatter: Sd
    scatter_length: Positive
    unseen_sd: Sd

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        count = 3 + len(self.size_knots) + len(self.k_knots)
        if (len(self.mean), len(self.covariance)) != (count, count * (count + 1) // 2):
            raise ValueError("its mean and covariance do not fit its knots")
        return self

    def is_for(self, structure: StructureDefinition) -> bool:
        """Whether K is the same function of size; a strip's thickness only scales a force."""
        ignored = {"thickness_mm"}
        return structure.model_dump(exclude=ignored) == self.structure.model_dump(exclude=ignored)

    @cached_property
    def sha256(self) -> str:
        text = json.dumps(self.model_dump(mode="json", exclude_none=True), sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()


def parse_fleet_prior(document: object) -> FleetPrior:
    """Read back a prior's JSON, or raise `InvalidInputError`."""
    if isinstance(document, Mapping):
        found = document.get("format_version")
        if found != FLEET_PRIOR_FORMAT_VERSION:
            reason = f"this release reads version {FLEET_PRIOR_FORMAT_VERSION}, got {found!r:.40}"
            raise InvalidInputError.at("format_version", reason)
    return validate(FleetPrior, document)


def prior_of(
    population: Population, structure: StructureDefinition, specimens: Sequence[Specimen]
) -> FleetPrior:
    basis = population.basis
    sizes_mm = np.array([seen_mm(each) for each in specimens])
    ln_range, ratio = np.array([each.typical_load for each in specimens]).T
    return FleetPrior(
        structure=structure,
        seen_size_mm=(sizes_mm.min(), sizes_mm.max()),
        seen_load_range=(math.exp(ln_range.min()), math.exp(ln_range.max())),
        seen_load_ratio=(ratio.min(), ratio.max()),
        ln_k_pivot=population.ln_k_pivot,
        size_knots=basis.by_size.knots.tolist(),
        k_knots=basis.by_k.knots.tolist(),
        k_stretch=basis.by_k.stretch,
        usual_ratio=basis.usual_ratio,
        mean=population.mean.tolist(),
        covariance=population.covariance[np.tril_indices(len(population.mean))].tolist(),
        level_sd=population.level_sd,
        m_sd=population.m_sd,
        scatter=population.scatter,
        scatter_length=population.scatter_length,
        unseen_sd=population.unseen_sd,
    )


def population_of(prior: FleetPrior) -> Population:
    lower = np.zeros((len(prior.mean), len(prior.mean)))
    lower[np.tril_indices(len(lower))] = prior.covariance
    by_size, by_k = np.array(prior.size_knots), np.array(prior.k_knots)
    return Population(
        prior.ln_k_pivot,
        Basis(Curve(by_size), Curve(by_k, prior.k_stretch), prior.usual_ratio),
        np.array(prior.mean),
        lower + np.tril(lower, -1).T,
        prior.level_sd,
        prior.m_sd,
        prior.scatter,
        prior.scatter_length,
        prior.unseen_sd,
    )


def learned_growth(prior: FleetPrior, units: GrowthUnits) -> Growth:
    """The growth of one more asset of the fleet."""
    m, m_sd = prior.mean[M], math.sqrt(population_of(prior).m_variance)
    ln_c, shifted = (
        ln_c_in(units, prior.mean[LEVEL] - each * prior.ln_k_pivot, each) for each in (m, m + m_sd)
    )
    ln_c_sd = math.hypot(prior.level_sd, shifted - ln_c)
    return Growth(
        units=units,
        ln_c=Normal(mean=ln_c, sd=ln_c_sd),
        m=Normal(mean=m, sd=m_sd) if m_sd else m,
        correlation=max(-_MOST_CORRELATION, min((shifted - ln_c) / ln_c_sd, _MOST_CORRELATION)),
        scatter=prior.scatter,
        scatter_length=prior.scatter_length,
        learned=prior.sha256,
    )


def ln_c_in(units: GrowthUnits, internal: float, m: float) -> float:
    return internal - float(internal_ln_c(np.zeros(()), np.array(m), units))
