"""Takes baseline frames in, and gives the model with what is known of its gauges."""

from dataclasses import replace

from cracktrack.inference.refitting import refit
from cracktrack.inference.strain import StrainSource
from cracktrack.tracking.baselines import Baseline
from cracktrack.tracking.likelihoods import frame_of
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.observations import StrainFrame
from cracktrack.tracking.state import TrackState
from cracktrack.tracking.timed import TimedReading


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


def is_late(state: TrackState, frame: StrainFrame) -> bool:
    """A baseline after monitoring has begun would zero out whatever crack has grown since."""
    health = state.gauges.get(frame.source)
    return bool(health and health.first_cycles not in (None, frame.cycles))


def with_baseline_frame(model: AssetModel, state: TrackState, reading: StrainFrame) -> TrackState:
    name, rng = reading.source, model.rng("baseline", *reading.key)
    frame = frame_of(model, strain_source(model, name), TimedReading(reading, state.clock))
    held = state.baselines.get(name)
    goes_on = held and held.repairs == state.repairs
    baseline = held.plus(frame, rng) if held and goes_on else Baseline.of(frame, state.repairs)
    gauges = {source: health for source, health in state.gauges.items() if source != name}
    state = replace(state, baselines={**state.baselines, name: baseline}, gauges=gauges)

    # An ordinary frame of the same count may have sorted first, and was read with no calibration.
    history = tuple(each for each in state.belief.history if each.source != name)
    if len(history) < len(state.belief.history):
        belief = refit(state.belief, history, calibrated(model, state).likelihoods, rng)
        state = state.holding(model, belief, reading.key)
    return replace(state, suspects=state.suspects_apart_from(name))
