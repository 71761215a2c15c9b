"""What a reading does to the state: it is believed, or set aside, or overrules the estimate."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from cracktrack.inference.refitting import refit
from cracktrack.tracking.assimilation import Update, assimilate, foresee, precedent_of
from cracktrack.tracking.calibrating import calibrated
from cracktrack.tracking.frames import Screened, screened
from cracktrack.tracking.gauge_faults import suspicion
from cracktrack.tracking.gauge_health import GaugeHealth
from cracktrack.tracking.likelihoods import Precedent
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.observations import Reading, StrainFrame
from cracktrack.tracking.records import ObservationKey
from cracktrack.tracking.restart import LONGEST_RUN, overrule
from cracktrack.tracking.state import Event, Support, TrackState
from cracktrack.tracking.timed import TimedReading


@dataclass(frozen=True)
class StepReport:
    flag: Literal["implausible_reading", "unusable_reading"] | None = None
    reinstated: tuple[ObservationKey, ...] = ()  # set aside earlier, and believed now


Stepped = tuple[TrackState, StepReport]


def read_size(model: AssetModel, state: TrackState, timed: TimedReading) -> Stepped:
    """The state must be settled."""
    model, precedent = calibrated(model, state), _precedent(model, state, timed.reading)
    prospect = foresee(model, state.moved or state.belief, timed)
    if (update := assimilate(model, prospect, timed, precedent)) is None:
        return _doubt(model, state, timed)
    return _believe(model, state, update, timed), StepReport()


def read_frame(built: AssetModel, state: TrackState, timed: TimedReading) -> Stepped:
    """The state must be settled."""
    model, name = calibrated(built, state), timed.reading.source
    before = state.gauges.get(name) or GaugeHealth.new(len(model.gauges))
    precedent = _precedent(model, state, timed.reading)
    frame = screened(model, state.moved or state.belief, timed, precedent, before)
    state, report = state.with_gauges(name, frame.health), StepReport()
    if frame.update:
        state = _cleared_up(built, _believe(model, state, frame.update, frame.timed), frame)
    elif is_empty(frame.timed.reading):
        state = replace(state, clock=timed.clock)
    else:
        state, report = _doubt(model, state, frame.timed)
    sent, used = (_values(each.reading) for each in (timed, frame.timed))
    unused = np.array([gauge in sent and gauge not in used for gauge in model.gauges])
    health = state.gauges[name].dated(before, unused, timed.reading.cycles)
    return state.with_gauges(name, health), report


def is_empty(reading: Reading) -> bool:
    return isinstance(reading, StrainFrame) and not _values(reading)


def _values(reading: Reading) -> set[str]:
    by_gauge = reading.microstrain if isinstance(reading, StrainFrame) else {}
    return {gauge for gauge, value in by_gauge.items() if value is not None}


def _cleared_up(built: AssetModel, state: TrackState, frame: Screened) -> TrackState:
    """Settle any lasting quarrel between the estimate and a gauge."""
    model, reading = calibrated(built, state), frame.timed.reading
    found = suspicion(model, frame.health, frame.expected_microstrain)
    if found.crack_frames and (overruled := _overruled(model, state, found.crack_frames)):
        return overruled[0]
    state = state.with_gauges(reading.source, found.health)
    struck = found.health.distrusted | (np.arange(len(model.gauges)) == found.blamed)
    own = [each for each in state.belief.history if each.source == reading.source]
    if not own or (found.blamed is None and not any(struck[each.present].any() for each in own)):
        return state
    history = tuple(
        each.without(struck) if each.source == reading.source else each
        for each in state.belief.history
    )
    model = calibrated(built, state)
    belief = refit(state.belief, history, model.likelihoods, model.rng("refit", *reading.key))
    return state.holding(model, belief, reading.key)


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
        state.holding(model, update.belief, timed.reading.key),
        clock=timed.clock,
        support=state.support.plus(timed, update.excess_misfit, carries_over=carries_over),
        suspects=state.suspects_apart_from(timed.reading.source),
    )


def _doubt(model: AssetModel, state: TrackState, timed: TimedReading) -> Stepped:
    """Set an implausible reading aside, or start over from it and those that agree with it."""
    source = timed.reading.source
    run = [*state.suspects_of(source), timed][-LONGEST_RUN:]
    if overruled := _overruled(model, state, run):
        return overruled

    # A lone outlier's cycle count is as doubtful as its value, unless it is the first there is.
    # But when the faults go on, the structure is still in use, and its RUL must run down.
    clock = timed.clock if len(run) > 1 or state.clock.cycles is None else state.clock
    suspects = (*state.suspects_apart_from(source), *run)
    event = Event(timed.reading.key, state.observations)
    state = replace(state, clock=clock, suspects=suspects, last_set_aside=event)
    return state, StepReport("implausible_reading")


def _overruled(model: AssetModel, state: TrackState, run: Sequence[TimedReading]) -> Stepped | None:
    if (overruled := overrule(model, state, run)) is None:
        return None
    (belief, agreeing), timed = overruled, run[-1]
    reinstated = tuple(suspect.reading.key for suspect in agreeing[:-1])
    state = replace(
        state,
        support=Support(timed.clock.exposure, len(reinstated)),
        suspects=(),
        last_restart=Event(timed.reading.key, state.observations),
        last_set_aside=None,
        gauges={name: health.acquitted() for name, health in state.gauges.items()},
    )
    return _believe(model, state, Update(belief, 0.0), timed), StepReport(reinstated=reinstated)
