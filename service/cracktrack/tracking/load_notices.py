"""The warnings that load series give rise to."""

from collections.abc import Iterator

from cracktrack.tracking.clock import Clock
from cracktrack.tracking.model import AssetModel

_HARSHER = 1.05
_FAR_LOWER = 0.02  # of the stated peak; a wrong prefix is 0.001
_MISPLACED = 0.05  # of the exposure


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
    if meter.highest < _FAR_LOWER * meter.stated.highest:
        yield (
            "load_far_below_stated",
            f"The load series never reach {_FAR_LOWER:.0%} of the stated peak, so the crack is "
            "taken to have rested. Check their unit, their sign and their sensor.",
        )
    if meter.misplaced > _MISPLACED * model.crack.exposure.middling(clock.exposure):
        yield (
            "readings_within_series",
            "Records fell within the span of a load series, and were placed by a load that proved "
            "to be far off, so intervals may be wrong. End a series at each reading.",
        )
