"""The warnings that load series give rise to."""

from collections.abc import Iterator

from cracktrack.tracking.clock import Clock
from cracktrack.tracking.model import AssetModel

_HARSHER = 1.05
_NOTABLE = 0.05  # of the exposure


def about_loads(model: AssetModel, clock: Clock) -> Iterator[tuple[str, str]]:
    if (meter := clock.meter) is None or meter.covered_cycles == 0:
        return
    severity = meter.severity(model.crack.exposure)
    if severity > _HARSHER or meter.highest > _HARSHER * meter.stated.highest:
        assumed = "the future_load" if model.definition.future_load else "the harsher"
        yield (
            "load_above_stated",
            f"The load series do {severity:.3g} times the damage of the stated load, and reach "
            f"{meter.highest / meter.stated.highest:.3g} times its peak. RUL assumes {assumed}.",
        )
    notable = _NOTABLE * model.crack.exposure.middling(clock.exposure)
    if meter.idle_worth > notable:
        yield (
            "load_far_below_stated",
            "The latest load series do next to no damage while the counter runs, so the crack is "
            "taken to have rested. Check their sensor, their unit and their sign.",
        )
    if meter.misplaced > notable:
        yield (
            "readings_within_series",
            "Records fell within the span of a load series, and were placed by a load that proved "
            "to be far off, so intervals may be wrong. End a series at each reading.",
        )
