"""The likelihood of a whole history, made ready for the many clouds that a move tries."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from cracktrack.inference.cloud import Cloud
from cracktrack.inference.evidence import Evidence, Source, fit_cloud, predict_evidence
from cracktrack.inference.strain import StrainSource
from cracktrack.physics.arrays import Floats

Tempered = Sequence[tuple[Evidence, float]]  # evidence, and the power of its likelihood
LogLikelihood = Callable[[Cloud], Floats]


def joint_likelihood(sources: Mapping[str, Source], tempered: Tempered) -> LogLikelihood:
    terms: list[LogLikelihood] = []
    for name, source in sources.items():
        own = [(evidence, power) for evidence, power in tempered if evidence.source == name]
        if own and isinstance(source, StrainSource):
            terms.append(partial(_of_frames, source, own, _whiteners(source, own)))
        elif own:
            terms.append(partial(_of_independent, source, own))
    return lambda cloud: sum((term(cloud) for term in terms), np.zeros(cloud.count))


def _of_independent(source: Source, tempered: Tempered, cloud: Cloud) -> Floats:
    each = (power * fit_cloud(source, cloud, piece).log_likelihood for piece, power in tempered)
    return sum(each, np.zeros(cloud.count))


def _of_frames(
    source: StrainSource, tempered: Tempered, whiteners: Sequence[Floats], cloud: Cloud
) -> Floats:
    residuals = np.empty((len(tempered), source.channels, cloud.count), np.float32)
    total = np.zeros(cloud.count)
    for at, ((piece, power), whitener) in enumerate(zip(tempered, whiteners, strict=True)):
        value = piece.value.astype(np.float32)[:, np.newaxis]
        np.subtract(value, predict_evidence(source, cloud, piece).T, out=residuals[at])
        white = whitener @ residuals[: at + 1].reshape(-1, cloud.count)
        total -= power / 2 * np.einsum("kn,kn->n", white, white).astype(float)
    return total


def _whiteners(source: StrainSource, tempered: Tempered) -> list[Floats]:
    """For each frame, from the residuals of all frames up to it to its independent unit errors.

    The Kalman filter of the gauges' offsets is linear, so running it once on unit residuals spares
    running it on every particle.
    """
    units, offsets, whiteners = np.eye(len(tempered) * source.channels), None, []
    for at, (piece, _) in enumerate(tempered):
        own = slice(at * source.channels, (at + 1) * source.channels)
        blank = replace(piece, value=np.zeros(source.channels))
        fit = source.fit_of(*source.residuals(-units[:, own], blank, offsets), blank, offsets)
        whiteners.append(fit.residuals[: own.stop].T.astype(np.float32))
        offsets = fit.offsets
    return whiteners
