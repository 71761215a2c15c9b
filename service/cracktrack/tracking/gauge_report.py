"""Each gauge's health, as an estimate tells it."""

from collections.abc import Iterator

import numpy as np

from cracktrack.inference.offsets import conditions_of
from cracktrack.inference.resample_move import with_offsets
from cracktrack.inference.strain import StrainSource
from cracktrack.physics.arrays import Floats
from cracktrack.tracking.calibrating import calibrated, strain_source
from cracktrack.tracking.gauge_health import GaugeHealth
from cracktrack.tracking.gauge_results import GaugeReport, GaugeStatus
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.state import TrackState

_IN_USE = ("ok", "spiking", "jumped")


def gauge_statuses(model: AssetModel, state: TrackState) -> dict[str, dict[str, GaugeStatus]]:
    return {
        name: dict(zip(model.gauges, health.statuses, strict=True))
        for name, health in sorted(state.gauges.items())
    }


def gauge_reports(model: AssetModel, state: TrackState) -> list[GaugeReport]:
    names = sorted(state.gauges.keys() | state.baselines.keys())
    return [report for name in names for report in _reports(model, state, name)]


def _reports(built: AssetModel, state: TrackState, name: str) -> Iterator[GaugeReport]:
    model, gauges = calibrated(built, state), len(built.gauges)
    source, health = strain_source(model, name), state.gauges.get(name) or GaugeHealth.new(gauges)
    readings: Floats = np.zeros(gauges)
    if baseline := state.baselines.get(name):
        correlation = model.definition.sources[name].noise_correlation
        readings = baseline.calibrating(strain_source(built, name), correlation).readings
    offset, offset_sd = _offsets_microstrain(model, state, source)
    noise = np.full(gauges, source.noise_microstrain) * source.relative_noise
    for at, (gauge, status) in enumerate(zip(model.gauges, health.statuses, strict=True)):
        yield GaugeReport(
            source=name,
            gauge=gauge,
            status=status,
            in_use=status in _IN_USE,
            since_cycles=None if status == "ok" else float(np.nan_to_num(health.since_cycles[at])),
            left_out=int(health.left_out[at]),
            baseline_frames=int(readings[at]),
            offset_microstrain=offset[at],
            offset_sd_microstrain=offset_sd[at],
            noise_microstrain=noise[at],
        )


def _offsets_microstrain(
    model: AssetModel, state: TrackState, source: StrainSource
) -> tuple[Floats, Floats]:
    """The mean and the sd, less the part that all gauges share, which no frame is trusted for."""
    load, belief = state.clock.load.peak, with_offsets(state.belief, model.likelihoods)
    conditions = conditions_of(load, None, np.zeros(source.channels))
    mean, covariance = source.offsets.effect(conditions)
    if learned := belief.offsets.get(source.name):
        by_particle, covariance = learned.effect(conditions)
        shares = belief.joint_weights().normalized
        mean = mean + shares @ by_particle
        covariance = covariance + np.cov(by_particle.T, aweights=shares, ddof=0)
    precision = 1 / np.diag(covariance)
    own = np.eye(source.channels) - precision / precision.sum()
    return load * own @ mean, load * np.sqrt(np.maximum(np.diag(own @ covariance @ own.T), 0.0))
