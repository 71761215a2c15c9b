"""The history that moves are judged by, kept to a fixed length for each source.

Two neighbors are merged into one piece of evidence at their mean exposure. What is lost is only
what their *difference* said, so the pair whose difference the cloud is surest of goes first.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from cracktrack.inference.cloud import Cloud
from cracktrack.inference.evidence import Evidence, Source, predict_evidence
from cracktrack.physics.arrays import Floats

History = tuple[Evidence, ...]


def compress(history: History, sources: Mapping[str, Source], sample: Cloud) -> History:
    """Shorten each source's history to its limit. `sample` is a few equally weighted particles.

    Readings that state their noise count apart, as a learned noise scales only the others.
    """
    return tuple(
        evidence
        for name, source in sources.items()
        for is_stated in (False, True)
        for evidence in _compress(
            [each for each in history if (each.source, each.noise_is_stated) == (name, is_stated)],
            source,
            sample,
        )
    )


def _compress(pieces: Sequence[Evidence], source: Source, sample: Cloud) -> list[Evidence]:
    def predict(evidence: Evidence) -> Floats:
        return predict_evidence(source, sample, evidence).astype(float)

    def loss(at: int) -> float:
        return _information_lost(kept[at], kept[at + 1], predicted[at + 1] - predicted[at])

    kept = list(pieces)
    if len(kept) <= source.history_length:
        return kept
    predicted = [predict(evidence) for evidence in kept]
    losses = [loss(at) for at in range(len(kept) - 1)]
    while len(kept) > source.history_length:
        at = int(np.argmin(losses))
        pair = slice(at, at + 2)
        first, second = kept[pair]
        between = predict(joined := _joined(first, second))
        # Residuals from the cloud's mean path are averaged, not values, so curvature adds no bias.
        one, other = (kept[i].value - predicted[i].mean(axis=0) for i in (at, at + 1))
        residual, misfit = _averaged(first, second, one, other)
        kept[pair] = [replace(joined, value=between.mean(axis=0) + residual, misfit=misfit)]
        predicted[pair] = [between]
        del losses[at]
        for neighbor in range(max(at - 1, 0), min(at + 1, len(losses))):
            losses[neighbor] = loss(neighbor)
    return kept


def _information_lost(first: Evidence, second: Evidence, difference: Floats) -> float:
    """The cloud's variance of the pair's difference (n, channels), over its noise variance."""
    one, other = np.diag(first.precision), np.diag(second.precision)
    precision = one * other / np.maximum(one + other, np.finfo(float).tiny)
    return float(difference.var(axis=0) @ precision)


def _joined(first: Evidence, second: Evidence) -> Evidence:
    """The two as one, apart from the value and the misfit."""
    one, other = (float(np.trace(each.precision)) for each in (first, second))
    return replace(
        first,
        exposure=_mean_of(first.exposure, second.exposure, one, other),
        precision=first.precision + second.precision,
        model_variance=_mean_of(first.model_variance, second.model_variance, one, other),
        readings=first.readings + second.readings,
        carry=(one * first.carry + other * second.carry) / (one + other),
        earlier_exposure=_mean_earlier_exposure(first, second, one, other),
        conditions=_mean_conditions(first, second),
    )


def _mean_conditions(first: Evidence, second: Evidence) -> Floats | None:
    if first.conditions is None or second.conditions is None:
        return None
    return _pooled(first, second, first.conditions.T, second.conditions.T).T.copy()


def _pooled(first: Evidence, second: Evidence, one: Floats, other: Floats) -> Floats:
    """The mean of something over the channels, as the two precisions weigh it."""
    pull = first.precision @ one + second.precision @ other
    return np.asarray(np.linalg.pinv(first.precision + second.precision, hermitian=True) @ pull)


def _mean_earlier_exposure(
    first: Evidence, second: Evidence, one: float, other: float
) -> Floats | None:
    if first.earlier_exposure is None:
        return second.earlier_exposure
    if second.earlier_exposure is None:
        return first.earlier_exposure
    weights = one * first.carry, other * second.carry
    return _mean_of(first.earlier_exposure, second.earlier_exposure, *weights)


def _mean_of(first: Floats, second: Floats, first_weight: float, second_weight: float) -> Floats:
    return first + (second - first) * second_weight / (first_weight + second_weight)


def _averaged(
    first: Evidence, second: Evidence, first_residual: Floats, second_residual: Floats
) -> tuple[Floats, float]:
    """The pair's mean residual and its misfit."""
    residual = _pooled(first, second, first_residual, second_residual)
    one, other = first_residual - residual, second_residual - residual
    disagreement = one @ first.precision @ one + other @ second.precision @ other
    return residual, first.misfit + second.misfit + float(disagreement)
