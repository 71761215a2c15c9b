"""A reading, with the moment in the asset's life at which it was taken."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from cracktrack.physics.arrays import Mask
from cracktrack.tracking.clock import Clock, dump_clock, load_clock
from cracktrack.tracking.observations import Reading, SizeReading, StrainFrame
from cracktrack.tracking.parsing import load_observation


@dataclass(frozen=True)
class TimedReading:
    reading: Reading
    clock: Clock

    @property
    def microstrain(self) -> Mapping[str, float | None]:
        return self.reading.microstrain if isinstance(self.reading, StrainFrame) else {}

    def without(self, gauges: Sequence[str], left_out: Mask) -> "TimedReading":
        if not (isinstance(self.reading, StrainFrame) and left_out.any()):
            return self
        dropped = {gauge for gauge, is_out in zip(gauges, left_out, strict=True) if is_out}
        rest = {
            name: each for name, each in self.reading.microstrain.items() if name not in dropped
        }
        return replace(self, reading=self.reading.model_copy(update={"microstrain": rest}))


def dump_reading(timed: TimedReading) -> tuple[object, ...]:
    return timed.reading.model_dump(mode="json", exclude_none=True), dump_clock(timed.clock)


def load_reading(document: Mapping[str, object], clock: list[Any]) -> TimedReading:
    reading = load_observation(document)
    if not isinstance(reading, StrainFrame | SizeReading):
        raise TypeError(f"expected a reading, got a {type(reading).__name__}")
    return TimedReading(reading, load_clock(*clock))
