"""What a baseline frame does to the state."""

from dataclasses import replace

from cracktrack.inference.refitting import refit
from cracktrack.inference.sources import SizeSource
from cracktrack.tracking.baselines import Baseline, HeldBack
from cracktrack.tracking.believing import Stepped, StepReport
from cracktrack.tracking.calibrating import calibrated, strain_source
from cracktrack.tracking.likelihoods import frame_of
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.observations import StrainFrame
from cracktrack.tracking.records import ObservationKey
from cracktrack.tracking.state import Event, TrackState
from cracktrack.tracking.timed import TimedReading

_MOST_REINSTATED = 1000  # the rest are used too, but keep their flags


def take_baseline(model: AssetModel, state: TrackState, frame: StrainFrame) -> Stepped:
    health, held = state.gauges.get(frame.source), _of_this_life(state, frame.source)
    # After monitoring has begun, it would zero out whatever crack has grown since.
    if health and health.first_cycles not in (None, frame.cycles):
        return _held_back(model, state, frame), StepReport("unusable_reading")
    return _with(model, state, frame, _plus(model, state, held, frame)), StepReport()


def zeroed_on_a_crack(
    model: AssetModel, state: TrackState, frame: StrainFrame
) -> TrackState | None:
    """Where a crack has been measured, a baseline frame is an ordinary one with unknown offsets.

    Each particle then takes its own crack's signal out of them. None if no crack is known.
    """
    if held := _of_this_life(state, frame.source):
        return None if held.received else state
    health = state.gauges.get(frame.source)
    if (health and health.first_cycles is not None) or not _has_a_known_crack(model, state):
        return None
    return _with(model, state, frame, Baseline.empty(len(model.gauges), state.repairs))


def with_held_back(state: TrackState, before: TrackState) -> Stepped:
    """A new life with the baselines that were taken at its repair's count, and so sorted first."""
    held = {
        name: each for name, each in before.held_back.items() if each.cycles == state.clock.cycles
    }
    new = {name: replace(each.baseline, repairs=state.repairs) for name, each in held.items()}
    gauges = {name: health for name, health in state.gauges.items() if name not in held}
    keys = (
        ObservationKey(each.cycles, name, id_) for name, each in held.items() for id_ in each.ids
    )
    state = replace(state, baselines={**state.baselines, **new}, gauges=gauges)
    return state, StepReport(reinstated=tuple(keys))


def _of_this_life(state: TrackState, source: str) -> Baseline | None:
    held = state.baselines.get(source)
    return held if held and held.repairs == state.repairs else None


def _has_a_known_crack(model: AssetModel, state: TrackState) -> bool:
    sources = (model.likelihoods[each.source] for each in state.belief.history)
    is_sized = any(isinstance(source, SizeSource) for source in sources)
    return state.belief.crack_probability > 0.5 and (is_sized or state.last_find is not None)


def _plus(
    model: AssetModel, state: TrackState, held: Baseline | None, reading: StrainFrame
) -> Baseline:
    source = strain_source(model, reading.source)
    frame = frame_of(model, source, TimedReading(reading, state.clock))
    held = held or Baseline.empty(source.channels, state.repairs)
    return held.plus(frame, model.rng("baseline", *reading.key))


def _held_back(model: AssetModel, state: TrackState, frame: StrainFrame) -> TrackState:
    held = state.held_back.get(frame.source)
    ids, baseline = (
        (held.ids, held.baseline) if held and held.cycles == frame.cycles else ((), None)
    )
    ids = (*ids, frame.key.id)[:_MOST_REINSTATED]
    held = HeldBack(frame.key.cycles, ids, _plus(model, state, baseline, frame))
    event = Event(frame.key, state.observations)
    return replace(
        state, held_back={**state.held_back, frame.source: held}, last_late_baseline=event
    )


def _with(
    model: AssetModel, state: TrackState, frame: StrainFrame, baseline: Baseline
) -> TrackState:
    name = frame.source
    state = replace(
        state,
        baselines={**state.baselines, name: baseline},
        gauges={source: health for source, health in state.gauges.items() if source != name},
        suspects=state.suspects_apart_from(name),
    )
    # An ordinary frame of the same count may have sorted first, and was read with no calibration.
    history = tuple(each for each in state.belief.history if each.source != name)
    if len(history) == len(state.belief.history):
        return state
    sources, rng = calibrated(model, state).likelihoods, model.rng("refit", *frame.key)
    return state.holding(model, refit(state.belief, history, sources, rng), frame.key)
