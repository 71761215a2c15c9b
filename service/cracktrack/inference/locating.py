"""The crack that best explains a few frames by itself, with no growth law and no past.

It tells a bad gauge from a crack that the filter did not expect: only the crack is in the model.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cracktrack.inference.evidence import Evidence
from cracktrack.inference.outliers import misfits
from cracktrack.inference.strain import StrainSource
from cracktrack.physics.arrays import Floats, Indices, Mask

SIGNAL_TOLERANCE = 0.1  # of a crack's signal at a gauge, before that gauge is blamed

_TRIALS, _ELITE, _ROUNDS = 4000, 40, 8
_FIRST_STEP, _STEP_KEPT = 0.04, 0.6  # of the domain


class MeanFrame(NamedTuple):
    value: Floats  # at unit load
    covariance: Floats
    present: Mask


class Located(NamedTuple):
    crack: Floats  # x, y and size in mm
    microstrain: Floats
    chi_square: float


def mean_frame(source: StrainSource, pieces: Sequence[Evidence]) -> MeanFrame:
    """Its covariance has the lasting errors as they were known before any frame."""
    precision = np.sum([each.precision for each in pieces], axis=0)
    covariance = np.linalg.pinv(precision, hermitian=True)
    value = covariance @ np.sum([each.precision @ each.value for each in pieces], axis=0)
    covariance = covariance + np.diag(pieces[-1].model_variance)
    conditions = [each.conditions for each in pieces if each.conditions is not None]
    _, lasting = source.offsets.effect(np.mean(conditions, axis=0))
    return MeanFrame(value, covariance + lasting, np.diag(precision) > 0)


def chi_square(source: StrainSource, frame: MeanFrame, microstrain: Floats, used: Mask) -> float:
    covariance = tolerant(source, frame.covariance, microstrain)
    residual = (frame.value - microstrain)[np.newaxis]
    return float(misfits(residual, covariance, np.flatnonzero(used & frame.present))[0][0])


def tolerant(source: StrainSource, covariance: Floats, microstrain: Floats) -> Floats:
    """No real crack is quite the model's, and the gauges beside it would be the first blamed."""
    signal = microstrain - source.healthy_microstrain
    return np.asarray(covariance + np.diag(np.square(SIGNAL_TOLERANCE * signal)))


def locate(source: StrainSource, frame: MeanFrame, used: Mask, rng: np.random.Generator) -> Located:
    """By a random search over the domain that narrows in on the best few."""
    panel, kept = source.panel, np.flatnonzero(used & frame.present)
    low, high = np.transpose([panel.x_range_mm, panel.y_range_mm, panel.valid_mm])
    cracks = _best(source, frame, kept, rng.uniform(low, high, (_TRIALS, 3)))
    for step in _FIRST_STEP * _STEP_KEPT ** np.arange(_ROUNDS):
        near = np.repeat(cracks, 10, axis=0)
        near = np.clip(near + step * (high - low) * rng.standard_normal(near.shape), low, high)
        cracks = _best(source, frame, kept, np.vstack([cracks, near]))
    microstrain = source.strain_microstrain(cracks[:1])[0].astype(float)
    return Located(cracks[0], microstrain, chi_square(source, frame, microstrain, used))


def _best(source: StrainSource, frame: MeanFrame, kept: Indices, cracks: Floats) -> Floats:
    residuals = frame.value - source.strain_microstrain(cracks)
    return cracks[np.argsort(misfits(residuals, frame.covariance, kept)[0])[:_ELITE]]
