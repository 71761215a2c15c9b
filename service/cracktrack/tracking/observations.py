"""The records of an asset's log: strain frames, size readings and changes of load."""

from typing import Any

from pydantic import Field

from cracktrack.tracking.load_records import LoadRecord
from cracktrack.tracking.quantities import Level, NoiseMicrostrain, NoiseMm
from cracktrack.tracking.records import Record
from cracktrack.tracking.validation import Name, Number


class StrainFrame(Record):
    source: Name
    microstrain: dict[Name, Number | None] = Field(description="By gauge; null or absent if lost.")
    frame_force_n: Level | None = Field(None, description="The default is the peak load.")
    noise_microstrain: NoiseMicrostrain | None = Field(
        None, description="The sd of one gauge in this frame, in place of the source's."
    )

    def _content(self) -> dict[str, Any]:
        present = {gauge: value for gauge, value in self.microstrain.items() if value is not None}
        return super()._content() | {"microstrain": present}


class SizeReading(Record):
    source: Name
    size_mm: Number = Field(ge=0, description="In the source's own measure, a or 2a.")
    noise_mm: NoiseMm | None = Field(None, description="Its own sd, in place of the source's.")


class Repair(Record):
    """Ends one life and begins the next."""


Reading = StrainFrame | SizeReading
Observation = StrainFrame | SizeReading | LoadRecord
