"""The records of an asset's log: readings, findings, repairs and loads."""

from typing import Annotated, Any

from pydantic import AfterValidator, Field

from cracktrack.tracking.load_records import LoadRecord
from cracktrack.tracking.quantities import Level, NoiseMicrostrain, NoiseMm, Probability
from cracktrack.tracking.records import REPAIRS, ObservationKey, Record
from cracktrack.tracking.uncertain import Uncertain
from cracktrack.tracking.validation import Document, Name, Number, printable


class StrainFrame(Record):
    source: Name
    microstrain: dict[Name, Number | None] = Field(description="By gauge; null or absent if lost.")
    frame_force_n: Level | None = Field(None, description="The default is the peak load.")
    noise_microstrain: NoiseMicrostrain | None = Field(
        None, description="The sd of one gauge in this frame, in place of the source's."
    )
    temperature_c: Number | None = Field(None, ge=-273.15, le=2000, description="Of the panel.")
    baseline: bool | None = Field(
        None, strict=True, description="Whether it is of the healthy panel, to calibrate on."
    )

    def _content(self) -> dict[str, Any]:
        present = {gauge: value for gauge, value in self.microstrain.items() if value is not None}
        return super()._content() | {"microstrain": present, "baseline": bool(self.baseline)}


class SizeReading(Record):
    source: Name
    size_mm: Number = Field(ge=0, description="In the source's own measure, a or 2a.")
    noise_mm: NoiseMm | None = Field(None, description="Its own sd, in place of the source's.")


class Finding(Record):
    """An inspection that gave no size."""

    source: Name
    found: bool = Field(strict=True, description="Whether it found a crack.")


class RepairedState(Document):
    """What is believed after a repair. Each default is the asset's, from `initial`."""

    crack_probability: Probability | None = None
    size_mm: Uncertain | None = None
    x_mm: Uncertain | None = None
    y_mm: Uncertain | None = None
    note: Annotated[str, Field(max_length=1000), AfterValidator(printable)] | None = None


class Repair(Record):
    """Ends one life and begins the next, after the readings of its own count."""

    repair: RepairedState

    @property
    def key(self) -> ObservationKey:
        return super().key._replace(source=REPAIRS)


Reading = StrainFrame | SizeReading
Observation = StrainFrame | SizeReading | Finding | Repair | LoadRecord
