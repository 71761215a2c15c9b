"""The records of an asset's log: readings, findings, repairs and loads."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from cracktrack.tracking.gratings import MOST_GRATINGS
from cracktrack.tracking.load_records import LoadRecord
from cracktrack.tracking.quantities import Celsius, Level, NoiseMicrostrain, NoiseMm, Probability
from cracktrack.tracking.records import REPAIRS, ObservationKey, Record
from cracktrack.tracking.uncertain import Uncertain
from cracktrack.tracking.validation import Document, Name, Number, printable

Channel = Annotated[str, Field(pattern="^(0|[1-9][0-9]{0,3})$")]
Peak = Annotated[Number, Field(ge=0, le=1e12)]


class Frame(Record):
    """What a source's gauges read at one moment."""

    source: Name
    frame_force_n: Level | None = Field(None, description="The default is the peak load.")
    noise_microstrain: NoiseMicrostrain | None = Field(
        None, description="The sd of one gauge in this frame, in place of the source's."
    )
    temperature_c: Celsius | None = Field(None, description="Of the panel.")
    baseline: bool | None = Field(
        None, strict=True, description="Whether it is of the healthy panel, to calibrate on."
    )

    def _content(self) -> dict[str, Any]:
        return super()._content() | {"baseline": bool(self.baseline)}


class StrainFrame(Frame):
    microstrain: dict[Name, Number | None] = Field(description="By gauge; null or absent if lost.")

    def _content(self) -> dict[str, Any]:
        present = {gauge: value for gauge, value in self.microstrain.items() if value is not None}
        return super()._content() | {"microstrain": present}


class WavelengthFrame(Frame):
    """As an FBG interrogator gives it. It has one of `wavelength_nm` and `peaks_nm`."""

    wavelength_nm: dict[Name, Peak | None] | None = Field(
        None, description="By grating; null, 0 or absent if lost."
    )
    peaks_nm: dict[Channel, Annotated[list[Peak], Field(max_length=MOST_GRATINGS)]] | None = Field(
        None, max_length=MOST_GRATINGS, description="By the channel's number, in any order."
    )

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if (self.wavelength_nm is None) == (self.peaks_nm is None):
            raise ValueError("give one of microstrain, wavelength_nm and peaks_nm")
        return self

    @property
    def field(self) -> str:
        return "wavelength_nm" if self.peaks_nm is None else "peaks_nm"

    def _content(self) -> dict[str, Any]:
        named = {name: value for name, value in (self.wavelength_nm or {}).items() if value}
        peaks = {key: set(each) - {0} for key, each in (self.peaks_nm or {}).items() if any(each)}
        return super()._content() | {"wavelength_nm": named, "peaks_nm": peaks}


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
Observation = StrainFrame | WavelengthFrame | SizeReading | Finding | Repair | LoadRecord
