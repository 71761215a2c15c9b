"""The pure step from one state to the next.

Random numbers come from the asset's seed and the observation's key. So the state depends on the
ordered log alone, and not on batching, restarts or the order of arrival.
"""

from dataclasses import replace
from typing import Any

from cracktrack.inference.presence import first_belief
from cracktrack.tracking.absurdity import is_absurd
from cracktrack.tracking.assimilation import inspected
from cracktrack.tracking.baselining import take_baseline, with_held_back, zeroed_on_a_crack
from cracktrack.tracking.believing import Stepped, StepReport, read_frame, read_size
from cracktrack.tracking.calibrating import calibrated
from cracktrack.tracking.clock import Clock, advanced
from cracktrack.tracking.load_records import LoadSeries
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.observations import Finding, Observation, Repair, SizeReading, StrainFrame
from cracktrack.tracking.parsing import check_fit
from cracktrack.tracking.state import Event, Support, TrackState
from cracktrack.tracking.status import judged
from cracktrack.tracking.timed import TimedReading
from cracktrack.tracking.validation import InvalidInputError
from cracktrack.tracking.wavelengths import as_strain


def step(
    model: AssetModel, state: TrackState, observation: Observation
) -> tuple[TrackState, StepReport]:
    """Apply the next record of the log. Records must come in the order of their keys."""
    state, report = _applied(
        model, replace(state, observations=state.observations + 1), observation
    )
    if observation.time and state.clock.cycles == observation.cycles:
        state = replace(state, time=observation.time, time_cycles=observation.cycles)
    return judged(model, state), report


def pass_over(state: TrackState) -> tuple[TrackState, StepReport]:
    """The step of a retracted record. It counts, but changes nothing and ages no warning."""
    return replace(_unaged(state), observations=state.observations + 1), StepReport()


def settle(model: AssetModel, state: TrackState) -> TrackState:
    """Make the move that the last reading called for, which the next step would begin with.

    Doing it ahead of time takes it out of the next reply's latency, and changes no result.
    """
    if state.move_owed_by is None or state.moved is not None:
        return state
    rng = model.rng("move", *state.move_owed_by)
    moved = calibrated(model, state).method.move(state.belief, rng)
    _ = moved.cloud.paths  # integrate them now too
    return replace(state, moved=moved)


def _applied(model: AssetModel, state: TrackState, record: Observation) -> Stepped:
    event = Event(record.key, state.observations)
    try:
        check_fit(model, record)
    except InvalidInputError:  # stored under a definition that has since been replaced
        return replace(state, last_unusable=event), StepReport("unusable_reading")
    record = as_strain(model, record)
    if isinstance(record, StrainFrame) and record.baseline:
        if (cracked := zeroed_on_a_crack(model, state, record)) is None:
            return take_baseline(model, state, record)
        state = cracked

    clock = advanced(model, state.clock, record)
    if is_absurd(model, state, clock):
        return replace(state, last_absurd=event), StepReport("implausible_reading")
    return _at(model, state, record, clock)


def _at(model: AssetModel, state: TrackState, record: Observation, clock: Clock) -> Stepped:
    match record:
        case StrainFrame():
            return read_frame(model, settle(model, state), TimedReading(record, clock))
        case SizeReading():
            return read_size(model, settle(model, state), TimedReading(record, clock))
        case Finding():
            return _inspected(model, settle(model, state), record, clock), StepReport()
        case Repair():
            return with_held_back(_repaired(model, state, record, clock), state)
        case LoadSeries():  # there may be thousands between two readings
            state = _unaged(state)
    return replace(state, clock=clock), StepReport()


def _unaged(state: TrackState) -> TrackState:
    """So that one record does not count toward the time for which warnings are shown."""
    events: dict[str, Any] = {
        name: replace(event, observation=event.observation + 1)
        for name, event in vars(state).items()
        if isinstance(event, Event)
    }
    return replace(state, **events)


def _inspected(model: AssetModel, state: TrackState, finding: Finding, clock: Clock) -> TrackState:
    model = calibrated(model, state)
    belief = inspected(model, state.moved or state.belief, finding, clock.exposure)
    support = replace(state.support, exposure=clock.exposure)
    find = Event(finding.key, state.observations) if finding.found else None
    state = state.holding(model, belief, finding.key)
    return replace(state, clock=clock, support=support, last_find=find)


def _repaired(model: AssetModel, state: TrackState, repair: Repair, clock: Clock) -> TrackState:
    """Only the counters, the load and what is known of the gauges pass into the new life."""
    rng, count = model.rng("repair", *repair.key), model.definition.filter.particles
    return TrackState(
        first_belief(model.lives.begun(repair), count, clock.exposure, rng),
        clock,
        Support(clock.exposure),
        state.observations,
        repair=repair,
        repairs=state.repairs + 1,
        time=state.time,
        time_cycles=state.time_cycles,
        baselines=state.baselines,
        gauges={
            name: replace(health.acquitted(), first_cycles=None)
            for name, health in state.gauges.items()
        },
    )
