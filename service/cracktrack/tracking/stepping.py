"""The pure step from one state to the next.

Random numbers come from the asset's seed and the observation's key. So the state depends on the
ordered log alone, and not on batching, restarts or the order of arrival.
"""

from dataclasses import dataclass, replace
from typing import Any, Literal

from cracktrack.tracking.absurdity import is_absurd
from cracktrack.tracking.assimilation import Update, assimilate, precedent_of
from cracktrack.tracking.clock import advanced
from cracktrack.tracking.likelihoods import Precedent
from cracktrack.tracking.load_records import LoadRecord
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.observations import Observation, Reading, StrainFrame
from cracktrack.tracking.parsing import check_fit
from cracktrack.tracking.records import ObservationKey
from cracktrack.tracking.restart import LONGEST_RUN, overrule
from cracktrack.tracking.state import Event, Support, TimedReading, TrackState
from cracktrack.tracking.status import judged
from cracktrack.tracking.validation import InvalidInputError

_IMPLAUSIBLE_BELOW = 1e-9  # tail probability; six standard deviations for one channel


@dataclass(frozen=True)
class StepReport:
    flag: Literal["implausible_reading", "unusable_reading"] | None = None
    reinstated: tuple[ObservationKey, ...] = ()  # set aside earlier, and believed now


def step(
    model: AssetModel, state: TrackState, observation: Observation
) -> tuple[TrackState, StepReport]:
    """Apply the next record of the log. Records must come in the order of their keys."""
    state, report = _applied(model, state, observation)
    return judged(model, state), report


def _applied(
    model: AssetModel, state: TrackState, observation: Observation
) -> tuple[TrackState, StepReport]:
    state = replace(state, observations=state.observations + 1)
    event = Event(observation.key, state.observations)
    try:
        check_fit(model, observation)
    except InvalidInputError:  # stored under a definition that has since been replaced
        return replace(state, last_unusable=event), StepReport("unusable_reading")

    clock = advanced(model, state.clock, observation)
    if is_absurd(model, state, clock):
        return replace(state, last_absurd=event), StepReport("implausible_reading")
    if isinstance(observation, LoadRecord) or is_empty(observation):
        return replace(state, clock=clock), StepReport()

    timed = TimedReading(observation, clock)
    state = settle(model, state)
    precedent = _precedent(model, state, observation)
    update = assimilate(model, state.moved or state.belief, timed, precedent, _IMPLAUSIBLE_BELOW)
    if update is None:
        return _doubt(model, state, timed, event)
    return _believe(model, state, update, timed), StepReport()


def pass_over(state: TrackState) -> tuple[TrackState, StepReport]:
    """The step of a retracted record. It counts, but changes nothing and ages no warning."""
    events: dict[str, Any] = {
        name: replace(event, observation=event.observation + 1)
        for name, event in vars(state).items()
        if isinstance(event, Event)
    }
    return replace(state, observations=state.observations + 1, **events), StepReport()


def settle(model: AssetModel, state: TrackState) -> TrackState:
    """Make the move that the last reading called for, which the next step would begin with.

    Doing it ahead of time takes it out of the next reply's latency, and changes no result.
    """
    if state.move_owed_by is None or state.moved is not None:
        return state
    moved = model.method.move(state.belief, model.rng("move", *state.move_owed_by))
    _ = moved.cloud.paths  # integrate them now too
    return replace(state, moved=moved)


def is_empty(reading: Reading) -> bool:
    return isinstance(reading, StrainFrame) and set(reading.microstrain.values()) <= {None}


def _precedent(model: AssetModel, state: TrackState, reading: Reading) -> Precedent | None:
    if (cadence := state.support.cadences.get(reading.source)) is None:
        return None
    lag = max(cadence.lag_to(reading), 1 + len(state.suspects_of(reading.source)))
    return precedent_of(model, cadence, lag)


def _believe(
    model: AssetModel, state: TrackState, update: Update, timed: TimedReading
) -> TrackState:
    carries_over = model.definition.sources[timed.reading.source].noise_correlation > 0
    return replace(
        state,
        belief=update.belief,
        clock=timed.clock,
        support=state.support.plus(timed, update.excess_misfit, carries_over=carries_over),
        move_owed_by=timed.reading.key if model.method.needs_move(update.belief) else None,
        moved=None,
        suspects=state.suspects_apart_from(timed.reading.source),
    )


def _doubt(
    model: AssetModel, state: TrackState, timed: TimedReading, event: Event
) -> tuple[TrackState, StepReport]:
    """Set an implausible reading aside, or start over from it and those that agree with it."""
    source = timed.reading.source
    run = [*state.suspects_of(source), timed][-LONGEST_RUN:]
    if overruled := overrule(model, state, run):
        belief, agreeing = overruled
        reinstated = tuple(suspect.reading.key for suspect in agreeing[:-1])
        support = Support(timed.clock.exposure, len(reinstated))
        state = replace(
            state, support=support, suspects=(), last_restart=event, last_set_aside=None
        )
        return _believe(model, state, Update(belief, 0.0), timed), StepReport(reinstated=reinstated)

    # A lone outlier's cycle count is as doubtful as its value, unless it is the first there is.
    # But when the faults go on, the structure is still in use, and its RUL must run down.
    clock = timed.clock if len(run) > 1 or state.clock.cycles is None else state.clock
    suspects = (*state.suspects_apart_from(source), *run)
    state = replace(state, clock=clock, suspects=suspects, last_set_aside=event)
    return state, StepReport("implausible_reading")
