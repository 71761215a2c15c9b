"""What reports on an asset, as users write it."""

from typing import Annotated, Literal

from pydantic import Field

from cracktrack.tracking.quantities import NoiseCorrelation, NoiseMicrostrain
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


class SizeSourceDefinition(Document):
    kind: Literal["crack_size"]
    noise_mm: Uncertain = Field(description="The sd of a reading; learned if uncertain.")
    bias_mm: Uncertain = Field(0.0, description="Reading minus truth; learned if uncertain.")
    measures: Literal["a", "2a"] = "a"
    noise_correlation: NoiseCorrelation = 0.0


SourceDefinition = Annotated[
    StrainSourceDefinition | SizeSourceDefinition, Field(discriminator="kind")
]
