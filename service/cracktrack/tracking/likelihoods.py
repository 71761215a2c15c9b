"""A reading as evidence: on its own, or as an innovation on the one before."""

import math
from typing import NamedTuple

import numpy as np

from cracktrack.inference.belief import Belief
from cracktrack.inference.carryover import Carry
from cracktrack.inference.evidence import Evidence
from cracktrack.inference.sources import SizeSource
from cracktrack.inference.strain import Frame, StrainSource
from cracktrack.physics.arrays import Floats
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.observations import SizeReading, StrainFrame
from cracktrack.tracking.timed import TimedReading


class Expectation(NamedTuple):
    """Of the cloud, at a reading."""

    value: Floats  # (channels,)
    size_mm: float


class Precedent(NamedTuple):
    """The last reading believed from the same source."""

    timed: TimedReading
    carry: Carry


def evidence_of(model: AssetModel, timed: TimedReading, expected: Expectation) -> Evidence:
    source, reading = model.sources[timed.reading.source], timed.reading
    if isinstance(source, StrainSource):
        return source.evidence(frame_of(model, source, timed), *expected)
    if not isinstance(reading, SizeReading):
        raise TypeError(f"source {source.name!r} takes size readings")
    ln_size_variance = model.crack.scatter.ln_size_variance
    return source.evidence(
        reading.size_mm, timed.clock.exposure, ln_size_variance, reading.noise_mm
    )


def innovation_of(
    model: AssetModel,
    belief: Belief,
    timed: TimedReading,
    expected: Expectation,
    precedent: Precedent,
    ln_growth: float,
) -> Evidence:
    """`ln_growth` is the crack's since the precedent."""
    source, carry = model.sources[timed.reading.source], precedent.carry
    earlier = evidence_of(model, precedent.timed, expected)
    if isinstance(source, SizeSource):
        alone = evidence_of(model, timed, expected)
        evidence, share = source.innovating(belief.cloud, belief.weights, alone, earlier, carry)
    else:
        now, then = (frame_of(model, source, each) for each in (timed, precedent.timed))
        evidence, share = source.innovating(now, then, carry, *expected)
    if share == 0:
        return evidence
    return evidence.less(earlier, share, math.exp(-((ln_growth / source.model_error_span) ** 2)))


def frame_of(model: AssetModel, source: StrainSource, timed: TimedReading) -> Frame:
    reading, per_n = timed.reading, model.loaded.units_per_n
    if not isinstance(reading, StrainFrame):
        raise TypeError(f"source {source.name!r} takes strain frames")
    force_n = reading.frame_force_n
    return Frame(
        np.array([reading.microstrain.get(name) for name in model.gauges], dtype=float),
        force_n * per_n if force_n and per_n else timed.clock.load.peak,
        reading.noise_microstrain or source.noise_microstrain,
        timed.clock.exposure,
        reading.temperature_c,
    )
