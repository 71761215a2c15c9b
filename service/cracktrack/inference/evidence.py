"""A reading, or several neighbors merged, as a Gaussian observation of a source's prediction."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from cracktrack.inference.cloud import Cloud
from cracktrack.inference.offsets import Offsets
from cracktrack.physics.arrays import Floats, Indices, Mask, submatrix
from cracktrack.physics.structure import Cracks

# A reading beyond this is just as implausible when cut, and its square cannot overflow.
LARGEST_VALUE = 1e9


@dataclass(frozen=True)
class Evidence:
    """Arrays run over the source's channels: its gauges, or the one size.

    What it observes is the prediction at `exposure`, less `carry` times that at `earlier_exposure`.
    """

    source: str
    exposure: Floats
    value: Floats  # (channels,)
    precision: Floats  # (channels, channels), of the noise; zero for a missing gauge
    model_variance: Floats  # (channels,): error of the prediction, which does not average away
    readings: int = 1
    misfit: float = 0.0  # squared disagreement among the merged readings; it informs the noise
    noise_is_stated: bool = False  # by the reading, so the source's own noise does not scale it
    carry: float = 0.0
    earlier_exposure: Floats | None = None
    conditions: Floats | None = None  # how the lasting errors of gauges enter; see `offsets`

    def less(self, earlier: "Evidence", carry: float, model_correlation: float) -> "Evidence":
        """The precision must be that of the difference already."""
        conditions = self.conditions
        if conditions is not None and earlier.conditions is not None:
            conditions = conditions - carry * earlier.conditions
        return replace(
            self,
            conditions=conditions,
            value=self.value - carry * earlier.value,
            model_variance=self.model_variance * (1 + carry**2 - 2 * carry * model_correlation),
            carry=carry,
            earlier_exposure=earlier.exposure,
        )

    def without(self, channels: Mask) -> "Evidence":
        """As if these had never been read."""
        kept = np.setdiff1d(self.present, np.flatnonzero(channels))
        return replace(self, precision=inverse_among(self._noise_covariance, kept))

    @cached_property
    def present(self) -> Indices:
        return self.precision.diagonal().nonzero()[0]

    @property
    def covariance(self) -> Floats:
        """Of a residual; it has no meaning for a missing channel."""
        return np.asarray(self._noise_covariance + np.diag(self.model_variance))

    @cached_property
    def whitener(self) -> Floats:
        return whitener_of(self.covariance, self.present)

    @cached_property
    def _noise_covariance(self) -> Floats:
        return inverse_among(self.precision, self.present)


def inverse_among(matrix: Floats, kept: Indices) -> Floats:
    """The inverse of these rows and columns, with zeros in the others."""
    inverse = np.zeros(matrix.shape)
    inverse[kept[:, np.newaxis], kept] = np.linalg.inv(submatrix(matrix, kept))
    return inverse


def whitener_of(covariance: Floats, present: Indices) -> Floats:
    """Maps a residual to independent unit errors, shape (channels, channels present)."""
    whitener, own = np.zeros((len(covariance), len(present))), submatrix(covariance, present)
    try:
        whitener[present] = np.linalg.inv(np.linalg.cholesky(own)).T
    except np.linalg.LinAlgError:  # rounding has left it indefinite
        variances, axes = np.linalg.eigh(own)
        whitener[present] = axes / np.sqrt(np.maximum(variances, 1e-14 * variances.max()))
    return whitener


@dataclass(frozen=True)
class Fit:
    """How well each particle explains a piece of evidence."""

    residuals: Floats  # (n, k), in standard deviations
    # Where the noise differs from particle to particle:
    noise_sd: Floats | None = None  # (n,)
    log_normalizer: Floats | float = 0.0
    offsets: Offsets | None = None  # of the source's gauges, once this evidence is taken in

    def with_common_noise(self, typical: Callable[[Floats], float]) -> "Fit":
        """The residuals as if all particles had the noise that `typical` picks from theirs."""
        if self.noise_sd is None:
            return self
        return Fit(self.residuals * (self.noise_sd[:, np.newaxis] / typical(self.noise_sd)))

    @cached_property
    def chi_square(self) -> Floats:
        return np.asarray(np.einsum("nk,nk->n", self.residuals, self.residuals), dtype=float)

    @property
    def log_likelihood(self) -> Floats:
        return self.log_normalizer - self.chi_square / 2


class Source(Protocol):
    """A likelihood. The filter needs to know nothing else about a sensor."""

    @property
    def channels(self) -> int: ...

    @property
    def history_length(self) -> int:
        """How many pieces of evidence a move may evaluate."""

    def predict(self, cloud: Cloud, cracks: Cracks) -> Floats:
        """The noise-free reading for each particle, shape (n, channels)."""

    def fit(
        self, cloud: Cloud, predicted: Floats, evidence: Evidence, offsets: Offsets | None = None
    ) -> Fit:
        """`offsets` are what the source's earlier evidence has left, if any."""


def predict_evidence(source: Source, cloud: Cloud, evidence: Evidence) -> Floats:
    """Its noise-free value for each particle, shape (n, channels)."""
    predicted = source.predict(cloud, cloud.cracks_at(evidence.exposure))
    if evidence.earlier_exposure is None:
        return predicted
    earlier = source.predict(cloud, cloud.cracks_at(evidence.earlier_exposure))
    return predicted - evidence.carry * earlier


def fit_cloud(
    source: Source, cloud: Cloud, evidence: Evidence, offsets: Offsets | None = None
) -> Fit:
    return source.fit(cloud, predict_evidence(source, cloud, evidence), evidence, offsets)


def fit_in_turn(
    sources: Mapping[str, Source], cloud: Cloud, pieces: Iterable[Evidence]
) -> Iterator[Fit]:
    """Each piece given those before it, so the likelihoods multiply to the joint one."""
    offsets: dict[str, Offsets | None] = {}
    for evidence in pieces:
        fit = fit_cloud(sources[evidence.source], cloud, evidence, offsets.get(evidence.source))
        offsets[evidence.source] = fit.offsets
        yield fit
