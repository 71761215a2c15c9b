"""The warnings about gauges, and about what they see that the model cannot hold."""

from collections.abc import Iterator

import numpy as np

from cracktrack.tracking.gauge_health import GaugeHealth, Lookalike
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.state import TrackState

_LOOKALIKE_SHOWN_FOR = 100  # frames; by then the other gauges would have shown such a crack
_UNEXPLAINED_SHOWN_FOR = 30
_MANY_AT_ODDS = 3  # gauges that have each been blamed
_LEAST_IN_USE = 0.5  # of those that have ever given a value


def about_gauges(model: AssetModel, state: TrackState) -> Iterator[tuple[str, str]]:
    for name, health in sorted(state.gauges.items()):
        named = zip(model.gauges, health.statuses, strict=True)
        if faults := [f"{gauge} {status}" for gauge, status in named if status != "ok"]:
            yield "gauge_fault", f"Gauges of {name!r} need attention: {', '.join(faults)}."
        yield from _doubts(model, name, health)
        if health.lone_witness is not None and state.belief.crack_probability > 0.5:
            yield (
                "one_gauge_only",
                f"Of the gauges of {name!r}, {model.gauges[health.lone_witness]} alone sees much "
                "of this crack. A drift of that gauge would look the same: inspect beside it.",
            )


def gauges_raise_doubt(model: AssetModel, state: TrackState) -> bool:
    return any(any(_doubts(model, name, health)) for name, health in state.gauges.items())


def _doubts(model: AssetModel, name: str, health: GaugeHealth) -> Iterator[tuple[str, str]]:
    if _fits_no_crack(health):
        yield (
            "no_crack_fits",
            f"No single crack explains the gauges of {name!r}, so the estimate may not hold. There "
            "may be a second crack, damage of another kind, several bad gauges, or a panel that "
            "needs a baseline. Inspect it.",
        )
    if crack := _lookalike(health):
        yield (
            "fault_may_be_crack",
            f"The step in {model.gauges[crack.gauge]} of {name!r} was taken for the gauge's fault. "
            f"A sudden crack of a = {crack.size_mm:.0f} mm at x = {crack.x_mm:.0f}, "
            f"y = {crack.y_mm:.0f} mm would look the same: inspect there.",
        )
    lost = health.dead | health.stuck | health.drifting | health.erratic
    fitted = np.isfinite(health.last_microstrain)
    if (in_use := int((~lost).sum())) <= _LEAST_IN_USE * fitted.sum():
        yield (
            "few_gauges",
            f"Only {in_use} of the gauges of {name!r} are in use, so a crack may go unseen.",
        )


def _fits_no_crack(health: GaugeHealth) -> bool:
    """Damage that the model lacks may have been blamed on one gauge after another."""
    off, at = health.readable & (health.erratic | health.drifting), health.unexplained_at
    is_recent = at is not None and health.frames - at < _UNEXPLAINED_SHOWN_FOR
    return bool(is_recent or off.sum() > 1 or (off | health.rezeroed).sum() >= _MANY_AT_ODDS)


def _lookalike(health: GaugeHealth) -> Lookalike | None:
    crack = health.lookalike
    return crack if crack and health.frames - crack.frame < _LOOKALIKE_SHOWN_FOR else None
