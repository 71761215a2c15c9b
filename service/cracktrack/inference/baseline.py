"""Calibration on the healthy panel: each gauge's offset from the model, and its noise."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cracktrack.inference.carryover import long_run_gain
from cracktrack.inference.evidence import LARGEST_VALUE, whitener_of
from cracktrack.inference.offsets import Offsets, thermal_offsets, widened
from cracktrack.inference.strain import Frame, StrainSource
from cracktrack.physics.arrays import Floats, Mask

_ZERO_SD_MICROSTRAIN = 50.0  # before a baseline; more if it shows more
_GAIN_SD = 0.05  # of a gauge's healthy strain
_SIGNAL_SD = 0.05  # a panel that needs a baseline is not quite the model's, nor is its crack
_STATED_DOF = 10.0  # what the stated noise is worth in the gauges' common noise
_COMMON_DOF = 10.0  # and what that is worth in each gauge's
_LEAST_NOISE = 0.1  # of the stated one
_SPIKE_SDS = 5.0
_SD_PER_MEDIAN_DEVIATION = 1.48
_ROUNDS = 12


class Calibrated(NamedTuple):
    source: StrainSource
    readings: Floats  # how many each gauge contributed


def calibrate(source: StrainSource, frames: Sequence[Frame], correlation: float) -> Calibrated:
    """`correlation` is that of the noise from one frame to the next."""
    if not frames:
        offsets = _offsets(source, [], _ZERO_SD_MICROSTRAIN)
        return Calibrated(replace(source, calibration=offsets), np.zeros(source.channels))
    loads = np.array([frame.load for frame in frames])
    microstrain = np.array([frame.microstrain for frame in frames]).clip(
        -LARGEST_VALUE, LARGEST_VALUE
    )
    excess = microstrain - np.outer(loads, source.healthy_microstrain)
    by_frame = _basis(loads, [frame.temperature_c or 0.0 for frame in frames])
    by_gauge = _basis(source.healthy_microstrain)
    stated = source.noise_microstrain
    relative = np.array([[frame.noise_microstrain / stated] for frame in frames])
    left, sound = _unexplained(excess, relative, (by_frame, by_gauge), stated)

    counts = sound.sum(axis=0)
    dof = np.maximum(counts - by_frame.shape[1], 0) * (1 - np.square(by_gauge).sum(axis=1))
    # Errors that carry over hide much of their spread in the mean, and tell less.
    gain = long_run_gain(correlation)
    common, own = _noise(np.square(left).sum(axis=0) / gain**2, dof / gain**2, source)

    noises = common * min(gain, len(frames) ** 0.5) * relative[:, 0]
    kept = np.where(sound, microstrain, np.nan)
    cleaned = [
        frame._replace(microstrain=row, noise_microstrain=noise)
        for frame, row, noise in zip(frames, kept, noises, strict=True)
    ]
    means = np.where(sound, excess, 0.0).sum(axis=0) / np.maximum(counts, 1)
    zero_sd = max(_ZERO_SD_MICROSTRAIN, float(np.abs(means).max()) / 2)
    offsets = _offsets(replace(source, relative_noise=own / common), cleaned, zero_sd)
    # A hangar is quieter than service, so a baseline can only raise the noise.
    common, own = max(common, stated), np.maximum(own, stated)
    source = replace(source, noise_microstrain=common, relative_noise=own / common)
    return Calibrated(replace(source, calibration=offsets), counts)


def _basis(*columns: Floats | Sequence[float]) -> Floats:
    """Orthonormal columns that span a constant and whichever of these vary."""
    matrix = np.column_stack([np.ones(len(columns[0])), *columns])
    axes, sizes, _ = np.linalg.svd(matrix, full_matrices=False)
    return np.asarray(axes[:, sizes > 1e-9 * sizes[0]])


def _unexplained(
    excess: Floats, relative_noise: Floats, bases: tuple[Floats, Floats], stated: float
) -> tuple[Floats, Mask]:
    """What neither a gauge's offsets nor a frame's common errors explain, and what is no spike."""
    present, (by_frame, by_gauge) = np.isfinite(excess), bases
    fitted = _median_polish(excess, present)
    for _ in range(_ROUNDS):
        miss = np.where(present, np.abs(excess - fitted) / relative_noise, np.nan)
        own = _SD_PER_MEDIAN_DEVIATION * _medians(miss, present, axis=0)
        # Few frames leave small misses, which must not condemn the next.
        least = max(float(np.median(own)), stated if len(excess) < _STATED_DOF else 0.0)
        sound = present & (np.nan_to_num(miss) <= _SPIKE_SDS * np.maximum(own, least) + 1e-6)
        filled = np.where(sound, excess, fitted)
        left = filled - by_frame @ (by_frame.T @ filled)
        left -= left @ by_gauge @ by_gauge.T
        fitted = filled - left
    return np.where(sound, left / relative_noise, 0.0), sound


def _median_polish(values: Floats, present: Mask) -> Floats:
    """A term for each gauge plus one for each frame, which spikes do not sway."""
    of_gauge = _medians(values, present, axis=0)
    for _ in range(2):
        of_frame = _medians(values - of_gauge, present, axis=1)[:, np.newaxis]
        of_gauge = _medians(values - of_frame, present, axis=0)
    return np.asarray(of_frame + of_gauge)


def _medians(values: Floats, present: Mask, axis: int) -> Floats:
    """0 where there is no value."""
    filled = np.where(present.any(axis=axis, keepdims=True), values, 0.0)
    return np.asarray(np.nanmedian(filled, axis=axis))


def _noise(squares: Floats, dof: Floats, source: StrainSource) -> tuple[float, Floats]:
    """The gauges' common noise, and each one's own, which few frames draw toward it."""
    stated, told = source.noise_microstrain, dof > 1e-6
    variances = squares[told] / dof[told]
    usual = told.copy()
    usual[told] = variances <= _SPIKE_SDS * np.median(variances) if told.any() else False
    common = (_STATED_DOF * stated**2 + squares[usual].sum()) / (_STATED_DOF + dof[usual].sum())
    common = max(float(common), (_LEAST_NOISE * stated) ** 2)
    # The mean of the posterior, which allows for what is still unknown of it.
    own = ((_COMMON_DOF - 2) * common + squares) / (_COMMON_DOF - 2 + dof)
    return common**0.5, np.sqrt(own)


def _offsets(source: StrainSource, frames: Sequence[Frame], zero_sd_microstrain: float) -> Offsets:
    gauges, healthy = source.channels, source.healthy_microstrain
    prior = thermal_offsets(gauges)
    zero = (np.eye(gauges) + 1) * zero_sd_microstrain**2
    gain = _GAIN_SD**2 * (np.diag(healthy**2) + np.outer(healthy, healthy))
    prior = widened(prior, zero, gain, _SIGNAL_SD)
    news = Offsets(np.zeros_like(prior.mean), prior.covariance)
    for frame in frames:
        evidence = source.evidence(frame, healthy, 0.0)
        if evidence.conditions is not None and len(evidence.present):
            mean, covariance = news.effect(evidence.conditions)
            whitener = whitener_of(evidence.covariance + covariance, evidence.present)
            residuals = (evidence.value - healthy - mean) @ whitener
            news = news.after(evidence.conditions, evidence.covariance, whitener, residuals)
    return Offsets(prior.mean + news.mean, news.covariance)
