"""The ranges of the numbers that users give."""

from typing import Annotated

from pydantic import Field

from cracktrack.tracking.validation import Number

Length = Annotated[Number, Field(ge=0.01, le=1e5)]
Level = Annotated[Number, Field(ge=1e-6, le=1e9)]
Ratio = Annotated[Number, Field(ge=-100, lt=1, description="Minimum load over peak load.")]
NoiseMm = Annotated[Number, Field(ge=1e-6, le=1e4)]
NoiseMicrostrain = Annotated[Number, Field(ge=1e-3, le=1e5)]
NoiseCorrelation = Annotated[
    Number, Field(ge=0, le=0.999, description="Of a reading's error with that of the one before.")
]
Celsius = Annotated[Number, Field(ge=-273.15, le=2000)]
Sha256 = Annotated[str, Field(pattern="^[0-9a-f]{64}$")]
Probability = Annotated[Number, Field(ge=0, le=1)]
