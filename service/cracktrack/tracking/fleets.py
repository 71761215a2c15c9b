"""Fleets: learning from histories, and an asset's inheritance of the template and the prior."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from cracktrack.inference.fleet.layout import Template
from cracktrack.inference.fleet.learning import Learned, UnsettledError, learn
from cracktrack.inference.fleet.specimen import Specimen
from cracktrack.inference.prior import LN_C, M
from cracktrack.physics.units import internal_ln_c
from cracktrack.tracking.asset import AssetDefinition
from cracktrack.tracking.fleet_prior import FleetPrior, learned_growth, prior_of
from cracktrack.tracking.fleet_summary import FleetSummary, summarize
from cracktrack.tracking.growth_definition import MOST_SCATTER
from cracktrack.tracking.histories import CrackHistory, in_order
from cracktrack.tracking.model import AssetModel, parse_asset
from cracktrack.tracking.specimens import Prepared, prepare
from cracktrack.tracking.validation import InvalidInputError


class LearnedFleet(NamedTuple):
    prior: FleetPrior
    summary: FleetSummary


def learn_fleet(template: AssetModel, histories: Iterable[CrackHistory]) -> LearnedFleet:
    """Pure, and the same in any order. Raises `InvalidInputError` if a history does not fit."""
    prepared = _prepared(template, histories)
    specimens = [each.specimen for each in prepared.values()]
    learned = _learned(template, specimens)
    prior = prior_of(learned.population, template.definition.structure, specimens)
    return LearnedFleet(prior, summarize(template, prepared, learned, prior))


def inherit(
    template: AssetDefinition, document: Mapping[str, object], prior: FleetPrior | None
) -> AssetDefinition:
    """Each top-level field of the document replaces the template's, or what was learned."""
    growth = learned_growth(prior, template.growth.units) if prior else template.growth
    inherited = template.model_copy(update={"growth": growth})
    return parse_asset({**inherited.model_dump(mode="json", exclude_none=True), **document})


def _learned(template: AssetModel, specimens: Sequence[Specimen]) -> Learned:
    # On such small matrices, BLAS threads can make a busy machine a hundred times slower.
    with threadpool_limits(1), suppress(UnsettledError):
        learned = learn(_beliefs_of(template), specimens)
        if learned.population.scatter <= MOST_SCATTER:
            return learned
    reason = (
        "their growth is too erratic to learn from; check that noise_mm is not understated, "
        "and that each history is one crack under the loads that it states"
    )
    raise InvalidInputError.at("histories", reason)


def _prepared(template: AssetModel, histories: Iterable[CrackHistory]) -> dict[str, Prepared]:
    if template.fleet_prior:
        raise InvalidInputError.at("growth.learned", "a template cannot rest on a learned prior")
    if (law := template.definition.growth.law) != "paris":
        reason = (
            f"a fleet cannot learn the law {law!r}; give 'paris', from which it learns the "
            "departures with ΔK and with the load ratio"
        )
        raise InvalidInputError.at("growth.law", reason)
    prepared: dict[str, Prepared] = {}
    for history in sorted(histories, key=lambda history: history.name):
        try:
            if history.name in prepared:
                raise InvalidInputError.at("name", "is used twice")
            prepared[history.name] = prepare(template, in_order(history))
        except InvalidInputError as error:
            raise error.within(f"histories.{history.name}") from None
    if not prepared:
        raise InvalidInputError.at("histories", "there are none to learn from")
    return prepared


def _beliefs_of(template: AssetModel) -> Template:
    """The template's ln C and m as a Gaussian, in the units that learning works in."""
    growth, marginals = template.definition.growth, template.crack.prior.marginals
    (ln_c, ln_c_sd), (m, m_sd) = marginals[LN_C].moments, marginals[M].moments
    correlation = growth.correlation if ln_c_sd and m_sd else 0.0
    factor = np.array([[ln_c_sd * (1 - correlation**2) ** 0.5, ln_c_sd * correlation], [0, m_sd]])
    mean = np.array([internal_ln_c(np.array(ln_c), np.array(m), growth.units), m])
    factor[0] = internal_ln_c(ln_c + factor[0], m + factor[1], growth.units) - mean[0]
    return Template(template.loaded.structure, mean, factor, growth.scatter, growth.scatter_length)
