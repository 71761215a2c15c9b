"""The definition of an asset, as users write it."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from cracktrack.tracking.growth_definition import Growth
from cracktrack.tracking.load_definitions import FutureLoad, Load
from cracktrack.tracking.policy import Alerts, Usage
from cracktrack.tracking.quantities import Length, Probability
from cracktrack.tracking.source_definitions import SourceDefinition
from cracktrack.tracking.uncertain import Uncertain
from cracktrack.tracking.validation import Cycles, Document, Name, Number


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


class Initial(Document):
    size_mm: Uncertain
    cycles: Cycles | None = Field(None, description="The default is the first observation's.")
    x_mm: Uncertain | None = Field(None, description="The default is the bundle's domain.")
    y_mm: Uncertain | None = Field(None, description="The default is the bundle's domain.")
    crack_probability: Probability = Field(1.0, description="That there is a crack at `cycles`.")
    initiation_cycles: Cycles | None = Field(
        None, ge=1, description="The mean wait for a crack where there is none, under `load`."
    )


class Failure(Document):
    size_mm: Uncertain | None = None
    toughness_mpa_sqrt_m: Uncertain | None = None
    horizon_cycles: Cycles = Field(1e9, gt=0, description="RUL is cut here.")

    @model_validator(mode="after")
    def _has_a_criterion(self) -> Self:
        if self.size_mm is None and self.toughness_mpa_sqrt_m is None:
            raise ValueError("give size_mm, toughness_mpa_sqrt_m or both")
        return self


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
    usage: Usage | None = None
    alerts: Alerts | None = None
    filter: FilterSettings = FilterSettings()
