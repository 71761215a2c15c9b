"""The warnings about loads."""

from collections.abc import Iterator

from cracktrack.inference.prognosis import Prognosis, breaks_at_once
from cracktrack.physics.exposure import ExposureScale
from cracktrack.physics.loads import Loading
from cracktrack.tracking.clock import Clock
from cracktrack.tracking.metering import Meter
from cracktrack.tracking.model import AssetModel
from cracktrack.tracking.state import TrackState

FUTURE_BELOW_SERIES = "future_load_below_series"

_HARSHER = 1.05
_CLEARLY_HARSHER = 1.25  # a recent mean wanders, and a future load is a round guess
_NOTABLE = 0.05  # of the exposure in this life
_NOTABLE_SHARE = 0.05  # enough to reach the 5th percentile


def about_loads(model: AssetModel, clock: Clock) -> Iterator[tuple[str, str]]:
    if (meter := clock.meter) is None:
        return
    yield from _about_harsh_series(model, meter)
    scale = model.crack.exposure
    notable = _NOTABLE * (scale.middling(clock.exposure) - clock.repaired_at_worth)
    if meter.shortfall.worth(scale.middling(scale.exponents)) > notable:
        yield (
            "load_far_below_stated",
            "Some load series did next to no damage while the counter ran, so the crack is taken "
            "to have rested. If it did not, RUL is too long. Check their sensor, their unit and "
            "their sign, and retract those that are wrong.",
        )
    if meter.misplaced > notable:
        yield (
            "readings_within_series",
            "Records fell within the span of a load series, and were placed by a load that proved "
            "to be far off, so intervals may be wrong. End a series at each reading.",
        )


def about_overload(
    model: AssetModel, state: TrackState, ahead: Prognosis
) -> Iterator[tuple[str, str]]:
    """Under a future load, RUL holds the toughness against that load alone."""
    if model.future.peak_load is None:
        return
    breaks = breaks_at_once(ahead, state.support.exposure, state.clock.load.highest, model.future)
    if (share := state.belief_now.weights.share(breaks & (ahead.rul_cycles > 0))) >= _NOTABLE_SHARE:
        yield (
            "load_past_toughness",
            f"With probability {share:.2f} the peak of the load in force breaks the crack as it is "
            "now. RUL assumes the future_load, and holds only if that peak does not come.",
        )


def _about_harsh_series(model: AssetModel, meter: Meter) -> Iterator[tuple[str, str]]:
    scale, peak_share = model.crack.exposure, (meter.highest or 0.0) / meter.stated.highest
    overall, recent = _severities(scale, meter, meter.stated)
    future = model.outlook.typical_load(meter.load, model.typical_stress_factor)
    if overall > _HARSHER or recent > _CLEARLY_HARSHER or peak_share > _HARSHER:
        yield (
            "load_above_stated",
            f"The load series do {overall:.3g} times the damage of the stated load, and of late "
            f"{recent:.3g} times. They reach {peak_share:.3g} times its peak. RUL assumes "
            f"{'the future_load' if future else 'the harshest'}.",
        )
    if future and (severity := max(_severities(scale, meter, future))) > _CLEARLY_HARSHER:
        yield (
            FUTURE_BELOW_SERIES,
            f"In one count the load series do {severity:.3g} times the damage of the future_load, "
            "which RUL assumes. If the use stays as measured, RUL is too long.",
        )


def _severities(scale: ExposureScale, meter: Meter, load: Loading) -> list[float]:
    """Each mean's damage in one count over this load's, at a middling exponent."""
    worth = max(scale.middling(scale.of(1.0, load)), 1e-300)
    return [scale.middling(scale.worths(mean).sum(axis=0)) / worth for mean in meter.means]
