"""Applies one reading to a belief, unless nothing in the belief can explain it."""

import math
from typing import NamedTuple

from cracktrack.inference.belief import Belief
from cracktrack.inference.carryover import Carry
from cracktrack.inference.evidence import Evidence, Fit
from cracktrack.inference.screening import excess_misfit, tail_probability
from cracktrack.inference.sources import SizeSource
from cracktrack.physics.structure import Cracks
from cracktrack.tracking.likelihoods import Expectation, Precedent, evidence_of, innovation_of
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.observations import SizeReading
from cracktrack.tracking.state import Cadence, TimedReading


class Update(NamedTuple):
    belief: Belief  # after the reading, and before any move that it calls for
    excess_misfit: float


def assimilate(
    model: AssetModel,
    belief: Belief,
    timed: TimedReading,
    precedent: Precedent | None,
    implausible_below: float,
) -> Update | None:
    """None if the reading's tail probability is below the limit."""
    reading, rng = timed.reading, model.rng("update", *timed.reading.key)
    source = model.sources[reading.source]
    belief = model.method.grow(belief, timed.clock.exposure, rng)
    cracks = belief.cloud.cracks_at(timed.clock.exposure)
    if (
        isinstance(source, SizeSource)
        and isinstance(reading, SizeReading)
        and source.looks_like_meters(reading.size_mm, cracks.size_mm)
    ):
        return None
    evidence, fit = _compared(model, belief, cracks, timed, precedent)
    misfit = excess_misfit(fit, belief.weights)
    if precedent and tail_probability(fit, belief.weights) < implausible_below:
        # A jump within the noise says that the error broke its run, and not that the crack did.
        afresh = Precedent(precedent.timed, precedent.carry._replace(lag=math.inf))
        evidence, fit = _compared(model, belief, cracks, timed, afresh)
    if tail_probability(fit, belief.weights) < implausible_below:
        return None
    return Update(model.method.update(belief, evidence, fit.log_likelihood, rng), misfit)


def precedent_of(model: AssetModel, cadence: Cadence, lag: float = 1.0) -> Precedent | None:
    """Of a reading that comes `lag` steps after the last, if its source's errors carry over."""
    correlation = model.definition.sources[cadence.last.reading.source].noise_correlation
    carry = Carry(correlation, lag, cadence.noise_drift, cadence.steps)
    return Precedent(cadence.last, carry) if correlation else None


def _compared(
    model: AssetModel,
    belief: Belief,
    cracks: Cracks,
    timed: TimedReading,
    precedent: Precedent | None,
) -> tuple[Evidence, Fit]:
    source, cloud, weights = model.sources[timed.reading.source], belief.cloud, belief.weights
    predicted = source.predict(cloud, cracks)
    mean = weights.normalized.astype(predicted.dtype) @ predicted
    expected = Expectation(mean.astype(float), weights.mean(cracks.size_mm))
    if precedent is None:
        evidence = evidence_of(model, timed, expected)
        return evidence, source.fit(cloud, predicted, evidence)

    before = cloud.cracks_at(precedent.timed.clock.exposure)
    ln_growth = math.log(expected.size_mm / weights.mean(before.size_mm))
    evidence = innovation_of(model, belief, timed, expected, precedent, ln_growth)
    predicted = predicted - evidence.carry * source.predict(cloud, before)
    return evidence, source.fit(cloud, predicted, evidence)
