"""Applies one reading to a belief, unless nothing in the belief can explain it."""

import math
from typing import NamedTuple

import numpy as np

from cracktrack.inference.belief import Belief
from cracktrack.inference.carryover import Carry
from cracktrack.inference.evidence import Evidence, Fit, fit_cloud
from cracktrack.inference.presence import taken_as_certain
from cracktrack.inference.screening import excess_misfit, tail_probability
from cracktrack.inference.sources import SizeSource
from cracktrack.inference.weights import Weights
from cracktrack.physics.arrays import Floats
from cracktrack.physics.structure import Cracks
from cracktrack.tracking.likelihoods import Expectation, Precedent, evidence_of, innovation_of
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.observations import Finding, SizeReading
from cracktrack.tracking.state import Cadence
from cracktrack.tracking.timed import TimedReading

_IMPLAUSIBLE_BELOW = 1e-9  # tail probability; six standard deviations for one channel
_UNHEALTHY_BELOW = 1e-4
_NEAR_SDS, _NEAR_SHARE, _LEAST_NEAR = 3.0, 0.2, 20


class Prospect(NamedTuple):
    """A belief, carried forward to a reading."""

    belief: Belief
    cracks: Cracks
    predicted: Floats  # (n, channels)
    expected: Expectation
    rng: np.random.Generator


class Update(NamedTuple):
    belief: Belief  # after the reading, and before any move that it calls for
    excess_misfit: float


def foresee(model: AssetModel, belief: Belief, timed: TimedReading) -> Prospect:
    rng = model.rng("update", *timed.reading.key)
    belief = model.method.grow(belief, timed.clock.exposure, rng)
    cracks = belief.cloud.cracks_at(timed.clock.exposure)
    predicted = model.sources[timed.reading.source].predict(belief.cloud, cracks)
    mean = belief.joint_weights().normalized.astype(predicted.dtype) @ predicted
    expected = Expectation(mean.astype(float), belief.weights.mean(cracks.size_mm))
    return Prospect(belief, cracks, predicted, expected, rng)


def assimilate(
    model: AssetModel,
    prospect: Prospect,
    timed: TimedReading,
    precedent: Precedent | None,
    implausible_below: float = _IMPLAUSIBLE_BELOW,
    compared: tuple[Evidence, Fit] | None = None,
) -> Update | None:
    """None if the reading's tail probability is below the limit.

    A caller that has `compared` the reading with the prospect already may pass that on.
    """
    reading, belief = timed.reading, prospect.belief
    source = model.sources[reading.source]
    if (
        isinstance(source, SizeSource)
        and isinstance(reading, SizeReading)
        and source.looks_like_meters(reading.size_mm, prospect.cracks.size_mm)
    ):
        return None
    if is_a_find := reading.source in model.detectors:
        belief = taken_as_certain(belief)
    evidence, fit = compared or _compared(model, prospect, timed, precedent)
    misfit = excess_misfit(fit, belief.joint_weights())

    def is_plausible(fit: Fit) -> bool:
        if belief.presence and isinstance(source, SizeSource):
            return _is_plausible_size(belief, fit, implausible_below)
        # A crack that is unlikely is not implausible.
        return tail_probability(fit, belief.joint_weights(log_odds=0.0)) >= implausible_below

    if precedent and not is_plausible(fit):
        # A jump within the noise says that the error broke its run, and not that the crack did.
        afresh = Precedent(precedent.timed, precedent.carry._replace(lag=math.inf))
        evidence, fit = _compared(model, prospect, timed, afresh)
    if not is_plausible(fit):
        return None
    belief = model.method.update(belief, evidence, fit, prospect.rng)
    if is_a_find:  # to be sized, it had to be found
        belief = _detected(model, belief, reading.source, timed.clock.exposure, True, prospect.rng)
    return Update(belief, misfit)


def inspected(model: AssetModel, belief: Belief, finding: Finding, exposure: Floats) -> Belief:
    """No finding is implausible: there are misses, and false calls."""
    rng = model.rng("update", *finding.key)
    belief = model.method.grow(belief, exposure, rng)
    return _detected(model, belief, finding.source, exposure, finding.found, rng)


def precedent_of(model: AssetModel, cadence: Cadence, lag: float = 1.0) -> Precedent | None:
    """Of a reading that comes `lag` steps after the last, if its source's errors carry over."""
    correlation = model.definition.sources[cadence.last.reading.source].noise_correlation
    carry = Carry(correlation, lag, cadence.noise_drift, cadence.steps)
    return Precedent(cadence.last, carry) if correlation else None


def _is_plausible_size(belief: Belief, fit: Fit, implausible_below: float) -> bool:
    """Where there may be no crack, a size can fall between none and the smallest. Or it may be so
    large that too few particles come near it for a move to start from.
    """
    healthy = Weights(np.where(belief.unborn, 0.0, -np.inf))
    if belief.crack_probability < 1 and tail_probability(fit, healthy) > _UNHEALTHY_BELOW:
        return True
    short_sds = fit.residuals[~belief.unborn, 0]
    is_near = short_sds < _NEAR_SDS + _NEAR_SHARE * fit.residuals[-1, 0]  # the last has no crack
    is_reached = is_near.sum() >= _LEAST_NEAR
    return bool(is_reached and tail_probability(fit, belief.weights) >= implausible_below)


def _detected(
    model: AssetModel,
    belief: Belief,
    source: str,
    exposure: Floats,
    found: bool,
    rng: np.random.Generator,
) -> Belief:
    detector = model.detectors[source]
    evidence = detector.evidence(exposure, found=found)
    return model.method.update(belief, evidence, fit_cloud(detector, belief.cloud, evidence), rng)


def _compared(
    model: AssetModel, prospect: Prospect, timed: TimedReading, precedent: Precedent | None
) -> tuple[Evidence, Fit]:
    belief, _, predicted, expected, _ = prospect
    source, cloud = model.sources[timed.reading.source], belief.cloud
    if precedent is None:
        evidence = evidence_of(model, timed, expected)
    else:
        before = cloud.cracks_at(precedent.timed.clock.exposure)
        ln_growth = math.log(expected.size_mm / belief.weights.mean(before.size_mm))
        evidence = innovation_of(model, belief, timed, expected, precedent, ln_growth)
        if evidence.earlier_exposure is not None:
            predicted = predicted - evidence.carry * source.predict(cloud, before)
    return evidence, source.fit(cloud, predicted, evidence, belief.offsets.get(source.name))
