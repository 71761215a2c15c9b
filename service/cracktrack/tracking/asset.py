"""The definition of an asset, as users write it."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from cracktrack.physics.units import GrowthUnits
from cracktrack.tracking.uncertain import Uncertain
from cracktrack.tracking.validation import Cycles, Document, Name, Number

Length = Annotated[Number, Field(ge=0.01, le=1e5)]
Level = Annotated[Number, Field(ge=1e-6, le=1e9)]
Ratio = Annotated[Number, Field(ge=-100, lt=1, description="Minimum load over peak load.")]
NoiseMm = Annotated[Number, Field(ge=1e-6, le=1e4)]
NoiseMicrostrain = Annotated[Number, Field(ge=1e-3, le=1e5)]
NoiseCorrelation = Annotated[
    Number, Field(ge=0, le=0.999, description="Of a reading's error with that of the one before.")
]
Sha256 = Annotated[str, Field(pattern="^[0-9a-f]{64}$")]


class SurrogateStructure(Document):
    kind: Literal["surrogate"]
    bundle: Name
    sha256: str | None = Field(None, description="Pins the bundle; filled in when left out.")


class InfinitePlateStructure(Document):
    kind: Literal["infinite_plate"]


class StripStructure(Document):
    kind: Literal["center_crack", "edge_crack"]
    width_mm: Length = Field(description="The full width.")
    thickness_mm: Length | None = Field(None, description="Needed when the load is a force.")


class CompactTensionStructure(Document):
    kind: Literal["compact_tension"]
    width_mm: Length = Field(description="From the load line to the back face.")
    thickness_mm: Length


class TableStructure(Document):
    """K = Y σ √(πa), with the geometry factor Y linear between the sizes given."""

    kind: Literal["table"]
    size_mm: tuple[Annotated[Number, Field(ge=0, le=1e5)], ...] = Field(max_length=10_000)
    geometry_factor: tuple[Annotated[Number, Field(ge=1e-3, le=1e3)], ...]

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        if not len(self.size_mm) == len(self.geometry_factor) >= 2:
            raise ValueError("size_mm and geometry_factor need the same length, at least 2")
        if any(first >= second for first, second in pairwise(self.size_mm)):
            raise ValueError("size_mm must increase")
        return self


StructureDefinition = Annotated[
    SurrogateStructure
    | InfinitePlateStructure
    | StripStructure
    | CompactTensionStructure
    | TableStructure,
    Field(discriminator="kind"),
]

MOST_SCATTER = 2
_LEVEL_FIELDS = ("max_stress_mpa", "max_force_n", "pressure_mpa")


class LoadLevel(Document):
    """A peak load, given in exactly one of three ways."""

    max_stress_mpa: Uncertain | None = None
    max_force_n: Uncertain | None = None
    pressure_mpa: Uncertain | None = None
    radius_mm: Length | None = None
    thickness_mm: Length | None = None

    @property
    def level_field(self) -> str:
        return next(name for name in _LEVEL_FIELDS if getattr(self, name) is not None)

    @model_validator(mode="after")
    def _one_level(self) -> Self:
        if sum(getattr(self, name) is not None for name in _LEVEL_FIELDS) != 1:
            raise ValueError("give exactly one of max_stress_mpa, max_force_n and pressure_mpa")
        if len({self.pressure_mpa is None, self.radius_mm is None, self.thickness_mm is None}) > 1:
            raise ValueError("pressure_mpa, radius_mm and thickness_mm go together")
        return self


class Load(LoadLevel):
    """A known constant-amplitude load."""

    max_stress_mpa: Level | None = None
    max_force_n: Level | None = None
    pressure_mpa: Level | None = None
    ratio: Ratio


class FutureLoad(LoadLevel):
    """The load that RUL assumes. It may be uncertain."""

    ratio: Uncertain | None = Field(None, description="The default is the latest load's.")
    stress_factor: Uncertain | None = Field(None, description="The default is the asset's.")


class Growth(Document):
    law: Literal["paris"] = "paris"
    units: GrowthUnits = Field(description="Of da/dN and K, in which C is given and reported.")
    ln_c: Uncertain
    m: Uncertain
    correlation: Number = Field(0.0, gt=-1, lt=1, description="Of ln C and m; a Gaussian copula.")
    scatter: Number = Field(
        0.2, ge=0, le=MOST_SCATTER, description="The sd of ln(da/dN) about the law."
    )
    scatter_length: Number = Field(0.3, ge=1e-3, le=100, description="Its correlation in ln a.")
    learned: Sha256 | None = Field(None, description="Pins what a fleet learned; filled in.")


class Initial(Document):
    size_mm: Uncertain
    cycles: Cycles | None = Field(None, description="The default is the first observation's.")
    x_mm: Uncertain | None = Field(None, description="The default is the bundle's domain.")
    y_mm: Uncertain | None = Field(None, description="The default is the bundle's domain.")
    crack_probability: Number = Field(1.0, ge=0, le=1, description="Only 1 is supported.")


class Failure(Document):
    size_mm: Uncertain | None = None
    toughness_mpa_sqrt_m: Uncertain | None = None
    horizon_cycles: Cycles = Field(1e9, gt=0, description="RUL is cut here.")

    @model_validator(mode="after")
    def _has_a_criterion(self) -> Self:
        if self.size_mm is None and self.toughness_mpa_sqrt_m is None:
            raise ValueError("give size_mm, toughness_mpa_sqrt_m or both")
        return self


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


class FilterSettings(Document):
    particles: int = Field(8000, strict=True, ge=100, le=200_000)
    seed: int = Field(0, strict=True, ge=0, lt=2**63)
    method: Literal["resample_move", "sir"] = "resample_move"


class AssetDefinition(Document):
    """A monitored structure: its geometry, load and material, and what reports on it."""

    fleet: Name | None = Field(None, description="Its template gives every field left out.")
    fleet_version: int | None = Field(
        None, strict=True, ge=1, lt=2**31, description="The default is the fleet's latest."
    )
    structure: StructureDefinition
    load: Load
    stress_factor: Uncertain = Field(
        1.0, description="The stress that drives the crack, over the one that a load states."
    )
    future_load: FutureLoad | None = None
    growth: Growth
    initial: Initial
    failure: Failure
    sources: dict[Name, SourceDefinition] = Field(min_length=1, max_length=16)
    filter: FilterSettings = FilterSettings()
