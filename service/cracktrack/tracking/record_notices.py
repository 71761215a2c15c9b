"""The warnings about records that were set aside, and sources that do not fit."""

import math
from collections.abc import Iterator

from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.observations import SizeReading
from cracktrack.tracking.records import REPAIRS
from cracktrack.tracking.restart import AGREEING_READINGS
from cracktrack.tracking.state import Event, TrackState

_SHOWN_FOR = 100  # observations after the event
_POOR_MISFIT = 18.0  # the fading sum has an sd of 3.2 when the model holds


def disagreeing_sources(model: AssetModel, state: TrackState) -> list[str]:
    return [name for name in model.sources if _disagrees(model, state, name)]


def has_an_open_find(state: TrackState) -> bool:
    return state.last_find is not None and state.belief_now.crack_probability < 0.5


def _disagrees(model: AssetModel, state: TrackState, source: str) -> bool:
    """One reading is enough from an inspector, or of a crack where none is thought to be."""
    suspects = [timed.reading for timed in state.suspects_of(source)]
    if not suspects or source in model.detectors:
        return bool(suspects)
    smallest_mm = math.exp(state.belief.cloud.model.ln_edges[0])
    shows_a_crack = isinstance(last := suspects[-1], SizeReading) and last.size_mm >= smallest_mm
    is_news = shows_a_crack and state.belief.crack_probability < 0.5
    return is_news or len(suspects) >= AGREEING_READINGS


def about_readings(state: TrackState) -> Iterator[tuple[str, str]]:
    def recent(event: Event | None) -> str | None:
        if event is None or state.observations - event.observation >= _SHOWN_FOR:
            return None
        unnamed = {"": "of a load", REPAIRS: "of a repair"}
        source = unnamed.get(event.key.source, f"from {event.key.source!r}")
        return f"{source} at {event.key.cycles:.15g} cycles"

    if which := recent(state.last_set_aside):
        latest = max((timed.reading.cycles for timed in state.suspects), default=0.0)
        uncounted = latest - (state.clock.cycles or 0.0)
        yield (
            "implausible_reading",
            f"The reading {which} is too far from what was expected, and was set aside. "
            "Check its unit and its sensor."
            + (f" RUL does not allow for {uncounted:.15g} cycles more." if uncounted > 0 else ""),
        )
    if which := recent(state.last_absurd):
        yield (
            "implausible_reading",
            f"The record {which} was set aside: its cycle count or its load is out of all "
            "proportion to this asset. Check the counter, and the load's unit.",
        )
    if which := recent(state.last_unusable):
        yield "unusable_reading", f"The record {which} does not fit the asset's definition."
    if which := recent(state.last_late_baseline):
        yield (
            "baseline_ignored",
            f"The baseline frame {which} came after ordinary ones, and could hide a crack that has "
            "grown since. If the panel is known to be healthy, record a repair at its count.",
        )
    if which := recent(state.last_restart):
        yield (
            "estimate_restarted",
            f"The readings up to that {which} agreed with one crack and not with the estimate. "
            "It now rests on them and on later readings only.",
        )


def about_sources(model: AssetModel, state: TrackState) -> Iterator[tuple[str, str]]:
    for name in disagreeing_sources(model, state):
        yield (
            "source_disagrees",
            f"The latest readings from {name!r} have all been set aside. Either that source or "
            "the estimate is wrong: do not rely on the estimate until you know which.",
        )
    if state.last_find and has_an_open_find(state):
        yield (
            "crack_reported",
            f"The inspection at {state.last_find.key.cycles:.15g} cycles found a crack. On all the "
            "evidence it is likelier a false call, but look again, and size it if it is there.",
        )
    for name, misfit in sorted(state.support.misfit.items()):
        if misfit > _POOR_MISFIT:
            yield (
                "poor_fit",
                f"Readings from {name!r} lie further from the predictions than their stated noise "
                "allows, so the intervals may be too narrow.",
            )
