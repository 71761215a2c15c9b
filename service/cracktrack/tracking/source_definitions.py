"""What reports on an asset, as users write it."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from cracktrack.tracking.gratings import FbgCalibration
from cracktrack.tracking.quantities import Length, NoiseCorrelation, NoiseMicrostrain
from cracktrack.tracking.uncertain import Uncertain
from cracktrack.tracking.validation import Document, Number


class StrainSourceDefinition(Document):
    kind: Literal["strain"]
    noise_microstrain: NoiseMicrostrain = Field(description="The sd of one gauge.")
    load_sd: Number = Field(0.02, ge=0, le=1, description="A frame's load error, as a fraction.")
    offset_sd_microstrain: Number = Field(
        25.0, ge=0, le=1e3, description="A frame's offset, common to all gauges."
    )
    noise_correlation: NoiseCorrelation = 0.0
    fbg: FbgCalibration | None = Field(None, description="Lets frames give raw wavelengths.")


class DetectionCurve(Document):
    """The probability of finding a crack: lognormal in its size, in the source's own measure."""

    a50_mm: Length = Field(description="The size that is found half of the time.")
    a90_mm: Length = Field(description="The size that is found nine times in ten.")
    ceiling: Number = Field(0.99, ge=0.5, le=1, description="Even a large crack can be missed.")
    false_call: Number = Field(0.01, ge=0, lt=0.5, description="Of a find where there is no crack.")

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.a90_mm <= self.a50_mm:
            raise ValueError(f"a90_mm ({self.a90_mm:g}) must be above a50_mm ({self.a50_mm:g})")
        return self


class SizeSourceDefinition(Document):
    """An inspection gives sizes too, but may find nothing."""

    kind: Literal["crack_size", "inspection"]
    noise_mm: Uncertain = Field(description="The sd of a reading; learned if uncertain.")
    bias_mm: Uncertain = Field(0.0, description="Reading minus truth; learned if uncertain.")
    measures: Literal["a", "2a"] = "a"
    noise_correlation: NoiseCorrelation = 0.0
    pod: DetectionCurve | None = Field(None, description="An inspection's chance of a find.")

    @model_validator(mode="after")
    def _curve_fits_kind(self) -> Self:
        if (self.pod is None) == (self.kind == "inspection"):
            raise ValueError("a source of kind 'inspection' needs a pod, and no other takes one")
        return self


SourceDefinition = Annotated[
    StrainSourceDefinition | SizeSourceDefinition, Field(discriminator="kind")
]
