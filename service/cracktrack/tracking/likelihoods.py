"""A reading as evidence: on its own, or less the part of its error that the last one foretold.

Errors that are AR(1) leave independent *innovations*, y − φ y′, where y′ is the source's reading
before and φ is the correlation times the ratio of the two noises. The filter takes those.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cracktrack.inference.evidence import Evidence
from cracktrack.inference.sources import Frame, SizeSource, StrainSource
from cracktrack.physics.arrays import Floats
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.observations import SizeReading, StrainFrame
from cracktrack.tracking.state import TimedReading


class Expectation(NamedTuple):
    """Of the cloud, at a reading."""

    value: Floats  # (channels,)
    size_mm: float


class Precedent(NamedTuple):
    """The last reading believed from the same source."""

    timed: TimedReading
    correlation: float  # of its error with the present one's


def evidence_of(model: AssetModel, timed: TimedReading, expected: Expectation) -> Evidence:
    source, reading = model.sources[timed.reading.source], timed.reading
    if isinstance(source, StrainSource):
        return source.evidence(_frame(model, source, timed), *expected)
    if not isinstance(reading, SizeReading):
        raise TypeError(f"source {source.name!r} takes size readings")
    ln_size_variance = model.crack.scatter.ln_size_variance
    return source.evidence(
        reading.size_mm, timed.clock.exposure, ln_size_variance, reading.noise_mm
    )


def innovation_of(
    model: AssetModel,
    timed: TimedReading,
    expected: Expectation,
    precedent: Precedent,
    ln_growth: float,
    source_noise_mm: float,
) -> Evidence:
    """`ln_growth` is the crack's since the precedent. `source_noise_mm` is for size sources."""
    source, correlation = model.sources[timed.reading.source], precedent.correlation
    earlier = evidence_of(model, precedent.timed, expected)
    if isinstance(source, SizeSource):
        evidence = evidence_of(model, timed, expected)
        now_mm, then_mm = (source.noise_mm(each, source_noise_mm) for each in (evidence, earlier))
        carry = correlation * now_mm / then_mm
        evidence = replace(evidence, precision=evidence.precision / (1 - correlation**2))
    else:
        now, then = (_frame(model, source, each) for each in (timed, precedent.timed))
        evidence, carry = source.innovating(now, then, correlation, *expected)
    if carry == 0:
        return evidence
    return evidence.less(earlier, carry, math.exp(-((ln_growth / source.model_error_span) ** 2)))


def _frame(model: AssetModel, source: StrainSource, timed: TimedReading) -> Frame:
    reading, per_n = timed.reading, model.loaded.units_per_n
    if not isinstance(reading, StrainFrame):
        raise TypeError(f"source {source.name!r} takes strain frames")
    force_n = reading.frame_force_n
    return Frame(
        np.array([reading.microstrain.get(name) for name in model.gauges], dtype=float),
        force_n * per_n if force_n and per_n else timed.clock.load.peak,
        reading.noise_microstrain or source.noise_microstrain,
        timed.clock.exposure,
    )
