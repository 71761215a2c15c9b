"""A state as plain named arrays, and back. Nothing here can run code when it is read."""

import json
from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cracktrack.tracking.belief_arrays import Arrays, dump_belief, load_belief
from cracktrack.tracking.clock import dump_clock, load_clock
from cracktrack.tracking.gauge_arrays import (
    dump_baselines,
    dump_health,
    load_baselines,
    load_health,
)
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.observations import Repair
from cracktrack.tracking.records import ObservationKey
from cracktrack.tracking.state import Cadence, Event, Support, TrackState
from cracktrack.tracking.timed import dump_reading, load_reading
from cracktrack.tracking.validation import validate

STATE_FORMAT_VERSION = 3  # raise it when the layout or the meaning of a particle changes

_EVENTS = (
    "last_set_aside",
    "last_absurd",
    "last_unusable",
    "last_restart",
    "last_late_baseline",
    "last_find",
)


class StateFormatError(ValueError):
    """The arrays are not a state that this release can use for this asset."""


def state_to_arrays(state: TrackState) -> dict[str, NDArray[Any]]:
    """`header` is UTF-8 JSON. `particles` is the same object from one move to the next."""
    (of_belief, belief_arrays), support = dump_belief(state.belief), state.support
    events = {name: getattr(state, name) for name in _EVENTS}
    baselines, baseline_values = dump_baselines(state.baselines, state.held_back)
    header = {
        "format_version": STATE_FORMAT_VERSION,
        **of_belief,
        "support": (support.exposure.tolist(), support.readings, dict(support.misfit)),
        "clock": dump_clock(state.clock),
        "observations": state.observations,
        "alert": state.alert,
        "repair": state.repair and state.repair.model_dump(mode="json", exclude_none=True),
        "repairs": state.repairs,
        "time": (state.time and state.time.isoformat(), state.time_cycles),
        "baselines": baselines,
        "gauges": {name: dump_health(health) for name, health in state.gauges.items()},
        "move_owed_by": state.move_owed_by,
        "suspects": [dump_reading(timed) for timed in state.suspects],
        "cadences": [
            (dump_reading(each.last), each.usual_cycles, each.noise_drift, each.steps)
            for each in support.cadences.values()
        ],
        **{name: event and (event.key, event.observation) for name, event in events.items()},
    }
    return {
        "header": np.frombuffer(json.dumps(header).encode(), dtype=np.uint8),
        **belief_arrays,
        "baselines": baseline_values,
    }


def state_from_arrays(model: AssetModel, arrays: Arrays) -> TrackState:
    try:
        header = _up_to_date(json.loads(arrays["header"].tobytes()))
        events: dict[str, Any] = {name: _load_event(header[name]) for name in _EVENTS}
        repair = header["repair"] and validate(Repair, header["repair"])
        time, time_cycles = header["time"]
        baselines, held_back = load_baselines(
            header["baselines"], arrays.get("baselines", np.empty(0))
        )
        return TrackState(
            belief=load_belief(model, repair, header, arrays),
            clock=load_clock(*header["clock"]),
            support=_load_support(header["cadences"], *header["support"]),
            observations=header["observations"],
            move_owed_by=header["move_owed_by"] and ObservationKey(*header["move_owed_by"]),
            suspects=tuple(load_reading(*suspect) for suspect in header["suspects"]),
            alert=header["alert"],
            repair=repair,
            repairs=header["repairs"],
            time=time and datetime.fromisoformat(time),
            time_cycles=time_cycles,
            baselines=baselines,
            held_back=held_back,
            gauges={name: load_health(each) for name, each in header["gauges"].items()},
            **events,
        )
    except (KeyError, TypeError, ValueError) as error:
        raise StateFormatError(f"cannot read the filter state: {error}") from error


def _up_to_date(header: dict[str, Any]) -> dict[str, Any]:
    if (found := header["format_version"]) == 1:  # no reading stated its noise or carried over
        pieces = [[*each, False, 0.0, None] for each in header["history"]]
        return _up_to_date(header | {"format_version": 2, "history": pieces, "cadences": []})
    if found == 2:  # there was a crack for certain, in its first life, and every gauge was sound
        none = dict.fromkeys(("presence", "repair", "last_late_baseline", "last_find"))
        fresh = {"alert": "ok", "repairs": 0, "time": (None, None), "baselines": [], "gauges": {}}
        return header | none | fresh
    if found != STATE_FORMAT_VERSION:
        raise ValueError(f"expected format version {STATE_FORMAT_VERSION} or lower, got {found}")
    return header


def _load_support(
    cadences: Sequence[Any], exposure: list[float], readings: int, misfit: dict[str, float]
) -> Support:
    loaded = (Cadence(load_reading(*last), *rest) for last, *rest in cadences)
    by_source = {each.last.reading.source: each for each in loaded}
    return Support(np.array(exposure), readings, misfit, by_source)


def _load_event(event: list[Any] | None) -> Event | None:
    return None if event is None else Event(ObservationKey(*event[0]), event[1])
