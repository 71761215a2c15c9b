"""The model, with what a state knows of its gauges."""

from dataclasses import replace

from cracktrack.inference.strain import StrainSource
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.state import TrackState


def calibrated(model: AssetModel, state: TrackState) -> AssetModel:
    """`model` must be as it was built."""
    changed, scatter = {}, state.belief.cloud.model.scatter
    if scatter is not model.crack.scatter:  # a new life has cells of its own
        model = replace(model, crack=replace(model.crack, scatter=scatter))
    for name in state.baselines.keys() | state.gauges.keys():
        source = strain_source(model, name)
        if baseline := state.baselines.get(name):
            correlation = model.definition.sources[name].noise_correlation
            changed[name] = source = baseline.calibrating(source, correlation).source
        if (health := state.gauges.get(name)) and health.rezeroed.any():
            changed[name] = replace(source, rezeroed=health.rezeroed)
    return replace(model, sources=model.sources | changed) if changed else model


def strain_source(model: AssetModel, name: str) -> StrainSource:
    if not isinstance(source := model.sources[name], StrainSource):
        raise TypeError(f"source {name!r} takes no strain frames")
    return source
