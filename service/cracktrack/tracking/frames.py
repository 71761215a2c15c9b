"""Applies a strain frame, without the gauges that cannot be right."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cracktrack.inference.belief import Belief
from cracktrack.inference.carryover import long_run_gain
from cracktrack.inference.evidence import Evidence
from cracktrack.inference.locating import tolerant
from cracktrack.inference.outliers import Residuals, outliers, scores, silent_gauges
from cracktrack.inference.strain import StrainSource
from cracktrack.physics.arrays import Floats, Mask
from cracktrack.tracking.assimilation import Prospect, Update, assimilate, foresee
from cracktrack.tracking.calibrating import strain_source
from cracktrack.tracking.gauge_health import GaugeHealth, Seen
from cracktrack.tracking.likelihoods import Precedent, evidence_of, frame_of
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.slack import slack_gauges
from cracktrack.tracking.timed import TimedReading

_MOST_WILD = 1 / 3  # of a frame's gauges; with more, it is the frame that is wrong, or the estimate
_LONE_BELOW = 0.3  # the other gauges' part of a crack's signal, over the largest


class Screened(NamedTuple):
    timed: TimedReading  # as it was used
    update: Update | None  # None if it is implausible, or has no gauge left
    health: GaugeHealth
    expected_microstrain: Floats  # at unit load


class _Departure(NamedTuple):
    """Of a frame from each particle's prediction."""

    evidence: Evidence
    values: Floats
    covariance: Floats


def screened(
    model: AssetModel,
    belief: Belief,
    timed: TimedReading,
    precedent: Precedent | None,
    health: GaugeHealth,
) -> Screened:
    source, prospect = strain_source(model, timed.reading.source), foresee(model, belief, timed)
    frame, expected = frame_of(model, source, timed), prospect.expected.value
    compared = frame.microstrain, frame.load * expected, frame.noise_microstrain
    silent = silent_gauges(*compared)
    excused = silent & ~slack_gauges(*compared, has_temperature=frame.temperature_c is not None)
    named = np.array([gauge in timed.microstrain for gauge in model.gauges])
    health = health.hearing(frame.microstrain, silent, excused, named, timed.reading.cycles)
    timed = timed.without(model.gauges, ~health.readable)
    if not (health.readable & ~health.distrusted).any():
        return Screened(timed.without(model.gauges, health.readable), None, health, expected)

    def applied(wild: Mask) -> tuple[TimedReading, Update | None]:
        used = timed.without(model.gauges, wild | health.distrusted)
        if precedent or (health.readable & (wild | health.distrusted)).any():
            return used, assimilate(model, prospect, used, precedent)
        offsets = prospect.belief.offsets.get(source.name)
        fit = source.fit_of(whole.values, whole.covariance, whole.evidence, offsets)
        return used, assimilate(model, prospect, used, None, compared=(whole.evidence, fit))

    whole = _departure(model, prospect, timed)
    wild, found = _judged(source, prospect, whole, health)
    used, update = applied(wild)
    if update and wild.any() and update.belief.cloud is not prospect.belief.cloud:
        # The frame fell between the particles, which were too coarse to judge a gauge by.
        finer = foresee(model, update.belief, timed)
        again, found = _judged(source, finer, _departure(model, finer, timed), health)
        if (again != wild).any():
            wild, (used, update) = again, applied(again)
    health = health.scaled_by(found)
    if update:
        gain = long_run_gain(model.definition.sources[source.name].noise_correlation)
        seen = Seen(timed.without(model.gauges, health.distrusted), wild)
        lone = _lone_witness(source, expected, health.readable & ~health.distrusted)
        health = replace(health.judging(seen, found / gain), lone_witness=lone)
    return Screened(used, update, health, expected)


def _departure(model: AssetModel, prospect: Prospect, timed: TimedReading) -> _Departure:
    source = strain_source(model, timed.reading.source)
    evidence, offsets = evidence_of(model, timed, prospect.expected), prospect.belief.offsets
    return _Departure(
        evidence, *source.residuals(prospect.predicted, evidence, offsets.get(source.name))
    )


def _judged(
    source: StrainSource, prospect: Prospect, departure: _Departure, health: GaugeHealth
) -> tuple[Mask, Floats]:
    """The wild gauges, and the score of each."""
    covariance = tolerant(source, departure.covariance, prospect.expected.value)
    residuals = Residuals(departure.values, covariance, prospect.belief.joint_weights())
    judged = health.readable & ~health.drifting
    most = min(int(_MOST_WILD * judged.sum() + (judged & health.erratic).sum()), judged.sum() - 1)
    wild = outliers(residuals._replace(covariance=covariance * health.allowance**2), judged, most)
    if wild is None:
        wild = judged & health.erratic & (judged & ~health.erratic).any()
    return wild, scores(residuals, judged & ~wild)


def _lone_witness(source: StrainSource, expected: Floats, in_use: Mask) -> int | None:
    signal = expected - source.healthy_microstrain
    signal = np.where(in_use, signal - np.median(signal), 0.0)
    top = int(np.abs(signal).argmax())
    rest = float(np.linalg.norm(np.delete(signal, top)))
    return top if rest < _LONE_BELOW * abs(signal[top]) else None
